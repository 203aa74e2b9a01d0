/** Where a result came from. Every summary and report says so. */
import { createRequire } from 'node:module';
import { textOf, type Settings } from '../site/settings.js';

export const { version: VERSION, description: DESCRIPTION } = createRequire(import.meta.url)(
  '../../package.json',
) as { version: string; description: string };

/** The files are named as they were given. */
export interface Inputs {
  /** What was replayed. */
  readonly input?: string;
  readonly site?: string;
  readonly set?: Settings;
  readonly calibration?: string;
}

export interface Provenance extends Inputs {
  readonly kind: 'simulated' | 'measured' | 'replayed';
  /** Whether it is known to come from the mock world, in a replay too. */
  readonly mock: boolean;
  readonly beamlock: string;
  /** All of this in words. */
  readonly statement: string;
}

export function pathOf(source: unknown): string | undefined {
  return typeof source === 'string' ? source : undefined;
}

export type Source = 'devices' | 'mocks' | 'recording' | 'table' | 'experiment';

/** `mock` is whether the devices, or those of the recording, were mocks. */
export function provenanceOf(source: Source, mock: boolean, inputs: Inputs): Provenance {
  const { input, site, set = {}, calibration } = inputs;
  const kind =
    source === 'recording' || source === 'table' ? 'replayed' : mock ? 'simulated' : 'measured';
  const changes = Object.entries(set).map(([key, value]) => `${key}=${textOf(value)}`);
  const live = mock ? 'Simulated on mock devices' : 'Measured on the site’s devices';
  const how = {
    devices: live,
    mocks: live,
    experiment: 'Simulated in the mock world',
    recording: `Replayed from ${input}, a recording of ${mock ? 'mock devices' : 'the site’s devices'}`,
    table: `Replayed from the table ${input}`,
  }[source];
  const parts = [
    `Site: ${site ?? 'given by a program'}${changes.length ? `, with ${changes.join(' ')}` : ''}`,
    `Calibration: ${calibration ?? 'none'}`,
  ];
  return {
    kind,
    mock,
    ...inputs,
    set: changes.length ? set : undefined,
    beamlock: VERSION,
    statement: `${how}, by beamlock ${VERSION}. ${parts.join('. ')}.`,
  };
}
