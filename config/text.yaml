# A beamformer and a power detector that share a text console, described here and nowhere else.
# Try it with: beamlock run text.yaml --mock
version: 1

stations:
  - id: bs1
    position_m: [0, 0]
    orientation_deg: 90
    array:
      driver: text
      port: /dev/ttyUSB0
      beams: 64
      codebook: { from_deg: -45, to_deg: 45 }
      options: { steer: 'BEAM {beam}', steer_reply: OK, prompt: 'bf> ' }
    meter:
      driver: text
      port: /dev/ttyUSB0
      options: { read: PWR?, read_reply: 'P = {value} uW', unit: uW }

mock:
  tx_power_dbm: 30
  array: { elements: 16 }
  receiver: { samples: 10, flicker_db: 0.3 }
  motions:
    ue1: { kind: waypoints, points_m: [[-2.1, 3], [2.1, 3]], speed_m_s: 0.35, loop: true }
