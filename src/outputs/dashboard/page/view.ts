import type { BeamFigure, Past } from './past.js';
import type { State } from './state.js';
import type { Trouble } from './trouble.js';

/** All that the panels are drawn from. */
export interface View {
  readonly state: State;
  readonly past: Past;
  readonly troubles: readonly Trouble[];
  /** The chosen user and the open station, by their places in the site. */
  readonly user: number;
  readonly station: number;
}

export type Panel = (view: View) => void;

export function beamFigureOf({ figures }: State): BeamFigure | undefined {
  if (figures.aligned_pct !== undefined) return 'aligned';
  return figures.strongest_pct === undefined ? undefined : 'strongest';
}

/** The newest slot's, unless the station is only waiting for its device. */
export function stateOf({ state, past, user }: View, station: number): string {
  const now = state.users[user]?.stations[station]?.state ?? '';
  return now === 'guided' && past.states(user, station).at(-1) === 'locked' ? 'locked' : now;
}

export const linksOf = ({ links }: State, station: string): State['links'] =>
  links.filter(({ device }) => device.startsWith(`${station}/`));
