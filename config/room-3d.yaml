# Three dimensions: planar lenses under the ceiling look down on a user whose height swings by ±0.6 m.
# Try it with: beamlock run room-3d.yaml --mock
version: 1
rate_hz: 40
experiment: { slots: 1200 }

# 384 beams in 16 rows are 24 across.
stations:
  - id: bs1
    position_m: [0.3, 0.3, 2.6]
    orientation_deg: 38
    tilt_deg: -15
    array: { beams: 384, rows: 16, baud: 921600 }
    radio: { baud: 921600 }
  - id: bs2
    position_m: [10.7, 0.3, 2.6]
    orientation_deg: 142
    tilt_deg: -15
    array: { beams: 384, rows: 16, baud: 921600 }
    radio: { baud: 921600 }
  - id: bs3
    position_m: [5.5, 7.7, 2.6]
    orientation_deg: -90
    tilt_deg: -20
    array: { beams: 384, rows: 16, baud: 921600 }
    radio: { baud: 921600 }

# With a sigma, the height is tracked, and height_m is only the first guess.
ues:
  - { id: ue1, height_m: 1.0, height_sigma_m: 0.5 }

# The world that mock devices measure: that of room.yaml, with heights and tilts off too.
mock:
  tx_power_dbm: 25
  range_noise_m: 0.05
  set_up: { position_m: 0.05, height_m: 0.05, orientation_deg: 3, tilt_deg: 3, range_offset_m: 0.5 }
  array: { edge_taper_db: 10, gain_spread_db: 1.5, phase_error_deg: 15, phase_bits: 2 }
  receiver: { noise_figure_db: [0, 25], reference_db: [-10, 10], samples: 16, flicker_db: 0.7 }
  mirrors_m:
    - [[0, 0], [11, 0], [11, 8], [0, 8], [0, 0]]
  people: { count: 2, centre_m: [5.5, 4], radius_m: 3.8 }
  motions:
    ue1: { kind: walk, centre_m: [5.5, 3.6], radius_m: 3, speed_m_s: 1 }
  heights:
    ue1: { swing_m: 0.6, period_s: 7 }
