/** The public library. Whatever is not exported here may change. */
export { runExperiment, type ExperimentOptions, type ExperimentSummary } from './api/experiment.js';
export type { Testbed } from './api/run/live-run.js';
export { startMocks, type MockOptions, type Mocks } from './api/mocks.js';
export { replay, type ReplayOptions } from './api/replay.js';
export type { Summary } from './outputs/outputs.js';
export { openTestbed, type TestbedOptions } from './api/testbed.js';
export type { Controls, Decoder, Driver, Link, Report } from './devices/drivers/driver.js';
export { BeamlockError, type ErrorCode } from './core/errors.js';
export type { Slot } from './analysis/metrics/score.js';
export type { Observation } from './core/observations/observation.js';
export type { SiteInput } from './site/schema.js';
export type { Estimate, Search, Tracker, TrackerDefinition } from './core/tracking/tracker.js';
