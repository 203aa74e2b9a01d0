version: 1
stations:
  - { id: bs1, position_m: [0, 0], orientation_deg: 45, array: { beams: 32 }, radio: {} }
  - { id: bs2, position_m: [10, 0], orientation_deg: 135, array: { beams: 32 }, radio: {} }
mock:
  errors: { bs1: { range_offset_m: 0.3, orientation_error_deg: 2 } }
  motions: { ue1: { kind: linear, start_m: [4, 5], speed_m_s: 1 } }
