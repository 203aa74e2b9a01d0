# Four ESP32 initiators ranging one responder, which runs "ap beamlock <password>".
# Try it with: beamlock run esp32-ftm.yaml --mock
version: 1
rate_hz: 10

stations:
  - id: a1
    position_m: [0, 0]
    radio: { driver: esp32-ftm, port: /dev/ttyUSB0, options: { ssid: beamlock, frames: 8 } }
  - id: a2
    position_m: [12, 0]
    radio: { driver: esp32-ftm, port: /dev/ttyUSB1, options: { ssid: beamlock, frames: 8 } }
  - id: a3
    position_m: [12, 9]
    radio: { driver: esp32-ftm, port: /dev/ttyUSB2, options: { ssid: beamlock, frames: 8 } }
  - id: a4
    position_m: [0, 9]
    radio: { driver: esp32-ftm, port: /dev/ttyUSB3, options: { ssid: beamlock, frames: 8 } }

tracking: { coast_s: 4 } # a session takes up to 1.5 s

mock:
  range_noise_m: 0.3
  reply_delay_s: 105.0e-6
