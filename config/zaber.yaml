# A horn on a Zaber stage, with a spectrum analyser behind it, follows a source that swings by ±35°.
# Try it with: beamlock run zaber.yaml --mock
version: 1

stations:
  - id: horn
    position_m: [0, 0]
    orientation_deg: 90
    array:
      driver: zaber
      port: 'tcp://stage.lab.example:55550'
      steering: mechanical
      beamwidth_deg: 8
      options: { min_deg: -60, max_deg: 60 }
    meter:
      { driver: scpi, port: 'tcp://analyser.lab.example:5025', options: { frequency_hz: 1.0e9 } }

mock:
  tx_power_dbm: 30
  receiver: { samples: 10, flicker_db: 0.3 }
  motions:
    ue1: { kind: waypoints, points_m: [[-2.1, 3], [2.1, 3]], speed_m_s: 0.35, loop: true }
