import type { Report } from './drivers/driver.js';
import type { Port } from './port.js';

/** How a request to a device ended. */
export interface Outcome {
  /** `refused` also covers a device that has no such control. */
  readonly status: 'answered' | 'refused' | 'timed-out' | 'link-down';
  /** All that came for it. One that was sent in parts may have some, however it ended. */
  readonly reports: readonly Report[];
  /** Why its link was down. */
  readonly problem?: string;
}

export const answered = (...reports: Report[]): Outcome => ({ status: 'answered', reports });

export const failed = (status: Exclude<Outcome['status'], 'answered'>): Outcome => ({
  status,
  reports: [],
});

/** In the device's own words, where it gave any. */
export function whyFailed({ status, reports, problem }: Outcome): string {
  const reason = reports.findLast((report) => report.kind === 'refused')?.reason;
  if (reason) return reason;
  if (status === 'link-down') return problem ?? 'its link is down';
  return {
    'timed-out': 'it did not answer in time',
    refused: 'its driver cannot do that',
    answered: 'its answer could not be read',
  }[status];
}

/** Undefined if it is parked, was never connected, or has nothing to park. */
export function whyUnparked(port: Port, outcome: Outcome): string | undefined {
  const { device, health } = port;
  const hasNoPark = outcome.status === 'refused' && outcome.reports.length === 0;
  const hasBeam = device.roles.includes('array') || device.roles.includes('stage');
  if (
    outcome.status === 'answered' ||
    hasNoPark ||
    !hasBeam ||
    (!health.up && health.disconnects === 0)
  )
    return undefined;
  return `${device.name} may not be parked: ${whyFailed(outcome)}`;
}
