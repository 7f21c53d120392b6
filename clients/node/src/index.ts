export { Client, type ClientOptions, type JobRecord } from './client';
export { DaemonError, GiveUp, JobNotSucceeded, RunLater, StepFailed, Suspension, Unavailable } from './errors';
export type { BatchedJob, Job, StopReason } from './job';
export { serve, type Handler } from './serve';
export type { ChildOutcome, StepHandle } from './steps';
export type { Duration, JobOptions } from './values';
