import { AsyncLocalStorage } from 'node:async_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';

import type { Channel, Reply } from './channel';
import { GiveUp, StepFailed, Suspension } from './errors';
import { type Duration, durationText, type JobOptions, optionsJson } from './values';

export interface ChildOutcome<Result = unknown> {
  id: number;
  state: 'succeeded' | 'dead' | 'cancelled';
  result: Result | null;
  error: string | null;
}

/** A step that has begun. */
export interface StepHandle<Result = unknown> {
  name: string;
  /** The step's answer. Until there is one, the job is suspended. */
  result(): Promise<Result>;
}

/** @internal The follow-ups of the step whose function is running. */
export const stepFollowUps = new AsyncLocalStorage<object[]>();

/** The part of a Job that makes it a durable workflow. Values pass through JSON. */
export class Steps {
  /** @internal Settles when the last request has its reply, because the daemon takes one at a time. */
  lastRequest?: Promise<unknown>;
  /** @internal */
  onReply?: (reply: Reply) => void;
  /** @internal */
  isOver = false;
  /** @internal */
  protected readonly channel: Channel;

  private runningSteps?: Set<Promise<unknown>>;

  readonly id: number;

  /** @internal */
  constructor(id: number, channel: Channel) {
    this.id = id;
    this.channel = channel;
  }

  /**
   * Calls the function and stores its result, or returns the result that an earlier run has stored. The function gets
   * a UUID that is the same in every run: use it as an idempotency key.
   */
  async step<Result>(name: string, action: (stepId: string) => Result | Promise<Result>): Promise<Result> {
    const running = this.runStep(name, action);
    (this.runningSteps ??= new Set()).add(running);
    try {
      return await running;
    } finally {
      this.runningSteps.delete(running);
    }
  }

  async start<Result>(name: string, worker: string, payload: unknown = {}, options: JobOptions = {}) {
    await this.startEach(name, worker, [payload], options);
    return this.single<Result>(name);
  }

  async startEach<Result>(
    name: string,
    worker: string,
    payloads: Iterable<unknown>,
    options: JobOptions = {},
  ): Promise<StepHandle<Result[]>> {
    await this.ask('start', name, { worker, payloads: [...payloads], options: optionsJson(options) });
    return { name, result: () => this.ask('results', name) };
  }

  /** Adds a child job, and gives its result or throws StepFailed. */
  async call<Result>(name: string, worker: string, payload: unknown = {}, options: JobOptions = {}): Promise<Result> {
    return (await this.start<Result>(name, worker, payload, options)).result();
  }

  async callEach<Result>(name: string, worker: string, payloads: Iterable<unknown>, options: JobOptions = {}) {
    return (await this.startEach<Result>(name, worker, payloads, options)).result();
  }

  async tryEach<Result>(name: string, worker: string, payloads: Iterable<unknown>, options: JobOptions = {}) {
    await this.startEach(name, worker, payloads, options);
    return this.ask<ChildOutcome<Result>[]>('outcomes', name);
  }

  async startSleep(name: string, duration: Duration): Promise<StepHandle<undefined>> {
    await this.ask('sleep', name, { duration: durationText(duration) });
    return this.single(name);
  }

  async sleep(name: string, duration: Duration): Promise<void> {
    await (await this.startSleep(name, duration)).result();
  }

  async sleepUntil(name: string, time: Date): Promise<void> {
    await this.ask('sleep', name, { until: time.toISOString() });
    await this.single(name).result();
  }

  async startWait<Payload>(name: string, signal: string, timeout?: Duration): Promise<StepHandle<Payload | undefined>> {
    await this.ask('wait', name, { signal, timeout: timeout === undefined ? null : durationText(timeout) });
    return this.single(name);
  }

  /** The payload of the signal of that name, or undefined after the timeout. */
  async waitFor<Payload>(name: string, timeout?: Duration): Promise<Payload | undefined> {
    return (await this.startWait<Payload>(name, name, timeout)).result();
  }

  /** If the job ends dead or cancelled, these run as jobs, newest first. */
  async undoWith(name: string, worker: string, payload: unknown = {}): Promise<void> {
    await this.ask('undo', name, { worker, payload });
  }

  async save(name: string, value: unknown): Promise<void> {
    await this.ask('save', name, { value });
  }

  async load<Value>(name: string): Promise<Value | undefined> {
    return (await this.ask<{ value?: Value }>('load', name)).value;
  }

  // The rest is for a handler that keeps many steps going at once.

  stepState(name: string): Promise<string> {
    return this.ask('state', name);
  }

  async waitAny(names: string[]): Promise<void> {
    await this.ask('wait_any', '', { names });
  }

  async cancelStep(name: string): Promise<void> {
    await this.ask('cancel', name);
  }

  async skipStep(name: string, reason: string): Promise<void> {
    await this.ask('skip', name, { reason });
  }

  async failStep(name: string, error: string): Promise<void> {
    await this.ask('fail', name, { reason: error });
  }

  async redoOnRetry(name: string): Promise<void> {
    await this.ask('redo_on_retry', name);
  }

  catchCancel(): Promise<boolean> {
    return this.ask('catch_cancel', '');
  }

  /** @internal Waits for the functions of all steps that have begun, and for those that follow from them at once. */
  async awaitRunningSteps(): Promise<void> {
    while (this.runningSteps?.size) {
      await Promise.allSettled(this.runningSteps);
      await nextTurn();
    }
  }

  private async runStep<Result>(name: string, action: (stepId: string) => Result | Promise<Result>): Promise<Result> {
    const found = await this.ask<{ id: string } | { value: Result }>('run', name);
    if ('value' in found) return found.value;
    const enqueue: object[] = [];
    try {
      const value = await stepFollowUps.run(enqueue, action, found.id);
      return (await this.ask<{ value: Result }>('store', name, { value, enqueue })).value;
    } catch (error) {
      await this.ask('abandon', name);
      throw error;
    }
  }

  private single<Result>(name: string): StepHandle<Result> {
    return { name, result: async () => (await this.ask<Result[]>('results', name))[0] };
  }

  private async ask<Answer>(step: string, name: string, fields: object = {}): Promise<Answer> {
    if (typeof name !== 'string') throw new TypeError(`a step's name is a string, not ${name}`);
    // These may end the run, after which a function that is still at work could not store its result.
    const maySuspend = ['results', 'outcomes', 'wait_any'].includes(step) && !stepFollowUps.getStore();
    while (maySuspend && this.runningSteps?.size) await this.awaitRunningSteps();
    const send = () =>
      new Promise<Reply>((resolve) => {
        if (this.isOver) return resolve({});
        this.onReply = resolve;
        this.channel.send({ job: this.id, step, name, ...fields });
      });
    const request = this.lastRequest ? this.lastRequest.then(send, send) : send();
    this.lastRequest = request;
    const { reply, failed, refused } = await request;
    if (reply !== undefined) return reply as Answer;
    if (failed) throw new StepFailed(failed.message, failed.step, failed.id, failed.state, failed.error);
    throw refused === undefined ? new Suspension('the run is over') : new GiveUp(refused);
  }
}
