# Two users whose paths cross, a screen, a timed blockage, handovers, and a user who leaves through
# the wall behind the arrays and comes back. Try it with: beamlock run hall.yaml --mock
version: 1
rate_hz: 20
experiment: { slots: 1200 }

stations:
  - { id: west, position_m: [0, 0], orientation_deg: 45, array: { beams: 128 }, radio: {} }
  - { id: east, position_m: [24, 0], orientation_deg: 135, array: { beams: 128 }, radio: {} }
  - { id: north, position_m: [12, 18], orientation_deg: -90, array: { beams: 128 }, radio: {} }

ues:
  - { id: walker }
  - { id: trolley }

mock:
  range_noise_m: 0.1
  reflections: 2
  reflection_loss_db: 25
  motions:
    walker: { kind: waypoints, speed_m_s: 1.4, loop: true, points_m: [[5, 8], [19, 8, 2]] }
    trolley:
      kind: waypoints
      speed_m_s: 1.4
      loop: true
      points_m: [[12, 15], [12, 4], [19, 12], [19, 21, 3], [19, 12]]
  obstacles_m:
    - [[6, 12.5], [9, 12.5]] # a screen
    - [[14, 18.5], [18.8, 18.5]] # the north wall, with a door in it
    - [[19.2, 18.5], [24, 18.5]]
  blockages:
    - { station: east, at_s: 12, for_s: 2, every_s: 30 }
