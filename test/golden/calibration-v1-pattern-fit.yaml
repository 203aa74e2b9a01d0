version: 1
stations:
  a:
    aoa_scale: 1.1
    tilt_error_deg: 2
    height_error_m: 0.03
    pattern:
      - { aoa_deg: -10, gains_db: [0, -3, null] }
      - { aoa_deg: 10, gains_db: [-9, -3, 0] }
    pattern_fit:
      floors_dbm: [-70, -71, -72]
      sensitivity_dbm: -75
      level_dbm: -60
      level_sigma_db: 3
      depth_db: 12
      scatter_db: 0.2
      temperature: 1
      angle_sigma_deg: 0.3
