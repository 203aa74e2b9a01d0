version: 1
stations:
  a:
    range_offset_m: 0.25
    range_scale: 1.002
    orientation_error_deg: 1
    pattern:
      - aoa_deg: -10
        gains_db: [3, 0, -3]
      - aoa_deg: 10
        gains_db: [-2, null, 2]
