# A horn on an ELL14 mount, steered from the position that four DWM3001CDK boards give.
# The user's board runs: INITF -MULTI -ADDR=0 -PADDR=[1,2,3,4] -BLOCK=100
# Try it with: beamlock run ell14.yaml --mock
version: 1
rate_hz: 10

stations:
  - id: a1
    position_m: [0, 0]
    radio:
      driver: dwm3001cdk
      port: /dev/ttyACM0
      options: { start: RESPF -MULTI -ADDR=1 -PADDR=0 -BLOCK=100 }
  - id: a2
    position_m: [12, 0]
    radio:
      driver: dwm3001cdk
      port: /dev/ttyACM1
      options: { start: RESPF -MULTI -ADDR=2 -PADDR=0 -BLOCK=100 }
  - id: a3
    position_m: [12, 9]
    radio:
      driver: dwm3001cdk
      port: /dev/ttyACM2
      options: { start: RESPF -MULTI -ADDR=3 -PADDR=0 -BLOCK=100 }
  - id: a4
    position_m: [0, 9]
    radio:
      driver: dwm3001cdk
      port: /dev/ttyACM3
      options: { start: RESPF -MULTI -ADDR=4 -PADDR=0 -BLOCK=100 }
  - id: horn
    position_m: [6, -3]
    orientation_deg: 90
    array:
      driver: ell14
      port: /dev/ttyUSB0
      steering: mechanical
      beamwidth_deg: 10
      settle_s: 0.05
      options: { min_deg: -60, max_deg: 60 }

mock:
  range_noise_m: 0.05
  motions:
    ue1: { kind: walk, centre_m: [6, 4.5], radius_m: 3, speed_m_s: 0.7 }
