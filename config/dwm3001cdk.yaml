# Four DWM3001CDK boards ranging one user.
# The user's board runs: INITF -MULTI -ADDR=0 -PADDR=[1,2,3,4] -BLOCK=100
# Try it with: beamlock run dwm3001cdk.yaml --mock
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

mock:
  range_noise_m: 0.05
