version: 1
rate_hz: 10
tracker: cooperative
stations:
  - id: bs1
    position_m: [0, 0, 2.5]
    orientation_deg: 90
    array: { beams: 32, rf_chains: 2, steering: switched, port: /dev/ttyUSB0, baud: 921600 }
    radio: { tick_s: 1.0e-12, counter_bits: 48, port: /dev/ttyUSB0 }
ues:
  - { id: ue1, height_m: 1.0 }
tracking: { support_beams: 8 }
mock:
  motions: { ue1: { kind: linear, start_m: [-1, 6], speed_m_s: 1 } }
  faults: [{ kind: corrupt, station: bs1, at_s: 0.75, for_s: 0.1 }]
