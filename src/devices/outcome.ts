import type { Report } from './drivers/driver.js';

/** How a request to a device ended. */
export interface Outcome {
  /** `refused` also covers a device that has no such control. */
  readonly status: 'answered' | 'refused' | 'timed-out' | 'link-down';
  /** All that came for it. One that was sent in parts may have some, however it ended. */
  readonly reports: readonly Report[];
}

export const answered = (...reports: Report[]): Outcome => ({ status: 'answered', reports });

export const failed = (status: Exclude<Outcome['status'], 'answered'>): Outcome => ({
  status,
  reports: [],
});
