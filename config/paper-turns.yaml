# The paper's stations and speed, on a path with right-angle turns and stops.
version: 1
rate_hz: 1
experiment: { slots: 24 }

stations:
  - id: bs1
    position_m: [0, 0]
    orientation_deg: 90
    array: { beams: 256 }
    radio: {}
    <<: &exact { position_sigma_m: 0, orientation_sigma_deg: 0, range_offset_sigma_m: 0 }
  - {
      id: bs2,
      position_m: [25, 43.301],
      orientation_deg: -90,
      array: { beams: 256 },
      radio: {},
      <<: *exact,
    }
  - {
      id: bs3,
      position_m: [50, 0],
      orientation_deg: 90,
      array: { beams: 256 },
      radio: {},
      <<: *exact,
    }

mock:
  range_noise_m: 0.18
  drift_ppm: 0
  shift_m: 0.5
  motions:
    ue1:
      kind: waypoints
      speed_m_s: 2.7778 # 10 km/h
      points_m: [[10, 15], [21, 15], [21, 25, 2], [32, 25], [32, 14, 2], [40, 14], [40, 24]]
