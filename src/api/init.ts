import { requireNewFile, writeWhole } from '../outputs/files/folder.js';

const STARTER = `# A beamlock site. Every key is described in the package's docs/site-file.md.
version: 1
rate_hz: 20 # "beamlock check" gives the most that the baud rates allow

stations:
  - id: bs1 # the devices must give this id
    position_m: [0, 0] # or [x, y, z]
    orientation_deg: 90 # boresight, anticlockwise from +x
    # A tape and a protractor will do: the rest is learnt. These say how far off they may be.
    # position_sigma_m: 0.05
    # orientation_sigma_deg: 3
    # A port is a path, usb:SERIAL_NUMBER (see "beamlock ports") or tcp://HOST:PORT.
    # Unless the array is a lens, add where its beams point: codebook: { from_deg: -45, to_deg: 45 }
    array: { beams: 64, rf_chains: 1, port: /dev/ttyUSB0, baud: 115200 }
    radio: { tick_s: 1.0e-12, counter_bits: 48, port: /dev/ttyUSB1 }

ues:
  - { id: ue1 } # each user needs one of rf_chains

# Motion capture, if there is any, for the metrics alone:
# truth: { port: /dev/ttyUSB2 }
`;

export function writeStarterSite(file: string): void {
  requireNewFile(file);
  writeWhole(file, STARTER);
}
