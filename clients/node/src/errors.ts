import type { JobRecord } from './client';
import { type Duration, durationText } from './values';

class NamedError extends Error {
  override readonly name = this.constructor.name;
}

/** Trying again would not help: the job is dead at once. */
export class GiveUp extends NamedError {}

/** Not a failure: the job runs again after the delay, and has used no attempt. */
export class RunLater extends NamedError {
  readonly delay: string;

  constructor(delay: Duration) {
    super('the handler asked to run later');
    this.delay = durationText(delay);
  }
}

/** A child job is dead or cancelled. It has had its retries. */
export class StepFailed extends GiveUp {
  constructor(
    message: string,
    readonly step: string,
    readonly jobId: number,
    readonly state: string,
    readonly error: string,
  ) {
    super(message);
  }
}

/** Ends a run that has to wait for a step, or was told to stop. Let it pass. */
export class Suspension extends NamedError {}

/** The daemon has refused a request. */
export class DaemonError extends NamedError {
  constructor(
    readonly status: number,
    detail: string,
  ) {
    super(detail);
  }
}

/** No daemon has answered in time. The request may or may not have taken effect. */
export class Unavailable extends NamedError {}

/** The job that was awaited is dead or cancelled. */
export class JobNotSucceeded extends NamedError {
  constructor(readonly job: JobRecord) {
    super(`job ${job.id} ${job.state === 'dead' ? `is dead: ${job.error}` : 'was cancelled'}`);
  }
}
