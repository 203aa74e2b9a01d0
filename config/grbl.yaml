# A horn on a GRBL turntable, with a SCPI power sensor behind it.
# Try it with: beamlock run grbl.yaml --mock
version: 1

stations:
  - id: horn
    position_m: [0, 0]
    orientation_deg: 90
    array:
      driver: grbl
      port: /dev/ttyACM0
      steering: mechanical
      beamwidth_deg: 8
      options: { axis: X, min_deg: -60, max_deg: 60 }
    meter:
      {
        driver: scpi,
        port: 'tcp://sensor.lab.example:5025',
        options: { kind: sensor, frequency_hz: 28.0e9 },
      }

mock:
  tx_power_dbm: 30
  receiver: { samples: 10, flicker_db: 0.3 }
  motions:
    ue1: { kind: waypoints, points_m: [[-2.1, 3], [2.1, 3]], speed_m_s: 0.15, loop: true }
