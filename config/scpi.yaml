# A spectrum analyser behind a front end that speaks the beamlock protocol, on a stage that can turn it.
# Try it with: beamlock run scpi.yaml --mock
# Or measure its beams: beamlock scan scpi.yaml --mock --step 2 --from -40 --to 40
version: 1

stations:
  - id: bs1
    position_m: [0, 0]
    orientation_deg: 90
    array: { beams: 16, port: /dev/ttyUSB0, codebook: { from_deg: -45, to_deg: 45 } }
    meter:
      driver: scpi
      port: 'tcp://analyser.lab.example:5025'
      options: { frequency_hz: 1.0e9, span_hz: 0, rbw_hz: 1.0e4, sweep_s: 0.005 }
    stage: { driver: zaber, port: /dev/ttyUSB1 }

mock:
  tx_power_dbm: 30
  array: { elements: 8, phase_bits: 2, phase_error_deg: 20, gain_spread_db: 2 }
  receiver: { samples: 10, flicker_db: 0.3 }
  motions:
    ue1: { kind: linear, start_m: [0, 3], speed_m_s: 0 }
