/** The public library. Whatever is not exported here may change. */
export { runExperiment, type ExperimentOptions, type ExperimentSummary } from './app/experiment.js';
export type { Testbed } from './app/live-run.js';
export { startMocks, type MockOptions, type Mocks } from './app/mocks.js';
export { replay, type ReplayOptions } from './app/replay.js';
export type { Summary } from './app/results.js';
export { openTestbed, type TestbedOptions } from './app/testbed.js';
export type { Controls, Decoder, Driver, Link, Report } from './drivers/driver.js';
export { BeamlockError, type ErrorCode } from './errors.js';
export type { Slot } from './metrics/score.js';
export type { Observation } from './observations/observation.js';
export type { SiteInput } from './site/schema.js';
export type { Estimate, Search, Tracker, TrackerDefinition } from './tracking/tracker.js';
