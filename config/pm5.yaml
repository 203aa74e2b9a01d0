# A horn on an ELL14 mount, with a PM5 behind it. Its sensor is thermal, so it must be given time to settle.
# Try it with: beamlock run pm5.yaml --mock
version: 1

stations:
  - id: horn
    position_m: [0, 0]
    orientation_deg: 90
    array:
      driver: ell14
      port: /dev/ttyUSB0
      steering: mechanical
      beamwidth_deg: 8
      settle_s: 0.15
      options: { min_deg: -60, max_deg: 60 }
    meter: { driver: pm5, port: /dev/ttyUSB1 }

mock:
  tx_power_dbm: 30
  receiver: { samples: 1000, reference_db: 48 } # a PM5 needs microwatts
  motions:
    ue1: { kind: waypoints, points_m: [[-2.1, 3], [2.1, 3]], speed_m_s: 0.1, loop: true }
