# The reference stations, and one user on an endless walk. Try it with: beamlock run lab.yaml --mock
version: 1
rate_hz: 20

stations:
  - id: bs1
    position_m: [0, 0]
    orientation_deg: 90 # boresight, anticlockwise from +x
    array: { beams: 256, port: /dev/ttyUSB0, baud: 921600 }
    radio: { tick_s: 1.0e-12, counter_bits: 48, port: /dev/ttyUSB1, baud: 921600 }
  - id: bs2
    position_m: [25, 43.301]
    orientation_deg: -90
    array: { beams: 256, port: /dev/ttyUSB2, baud: 921600 }
    radio: { tick_s: 1.0e-12, counter_bits: 48, port: /dev/ttyUSB3, baud: 921600 }
  - id: bs3
    position_m: [50, 0]
    orientation_deg: 90
    array: { beams: 256, port: /dev/ttyUSB4, baud: 921600 }
    radio: { tick_s: 1.0e-12, counter_bits: 48, port: /dev/ttyUSB5, baud: 921600 }

ues:
  - { id: ue1 }

# The world that mock devices measure. The tracker never sees it.
mock:
  range_noise_m: 0.1
  drift_ppm: 5
  reply_delay_s: 50.0e-6
  motions:
    ue1: { kind: walk, centre_m: [25, 21], radius_m: 10, speed_m_s: 1.4 }
