# The paper's scenario with linear motion: beamlock experiment paper-linear.yaml
version: 1
rate_hz: 1
experiment: { slots: 18 }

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

ues:
  - { id: ue1 }

mock:
  # Ranging is perfect in the paper.
  range_noise_m: 0
  drift_ppm: 0
  shift_m: 0.5
  motions:
    ue1: { kind: linear, start_m: [1.5, 21], heading_deg: 0, speed_m_s: 2.7778 } # 10 km/h
