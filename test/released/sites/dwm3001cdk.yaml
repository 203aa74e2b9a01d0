# Four DWM3001CDK boards ranging one user.
# Try it with: beamlock run dwm3001cdk.yaml --mock
version: 1
rate_hz: 10

stations:
  - id: a1
    position_m: [0, 0]
    radio: { driver: dwm3001cdk, port: /dev/ttyACM0, options: { start: INITF -BLOCK=100 } }
  - id: a2
    position_m: [12, 0]
    radio: { driver: dwm3001cdk, port: /dev/ttyACM1, options: { start: INITF -BLOCK=100 } }
  - id: a3
    position_m: [12, 9]
    radio: { driver: dwm3001cdk, port: /dev/ttyACM2, options: { start: INITF -BLOCK=100 } }
  - id: a4
    position_m: [0, 9]
    radio: { driver: dwm3001cdk, port: /dev/ttyACM3, options: { start: INITF -BLOCK=100 } }

mock:
  range_noise_m: 0.05
