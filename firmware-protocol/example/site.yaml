# The emulated station. Put the terminal that QEMU names into both ports.
version: 1
rate_hz: 10
stations:
  - id: demo
    position_m: [0, 0]
    orientation_deg: 90
    array: { beams: 64, rf_chains: 1, port: PORT }
    radio: { port: PORT }
