import { randomUUID } from 'node:crypto';
import { open } from 'node:fs/promises';
import type { IncomingMessage, RequestOptions } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

import { DaemonError, JobNotSucceeded, Unavailable } from './errors';
import { currentJob } from './job';
import { type JobOptions, optionsJson } from './values';

export interface ClientOptions {
  /** For a URL. */
  token?: string;
  /** For how many milliseconds a request that gets no answer is repeated, which is safe for each. */
  retryFor?: number;
  /** The certificates to trust for HTTPS, in PEM. */
  ca?: string;
}

/** As `jobkeel show --json` prints it. */
export interface JobRecord {
  id: number;
  worker: string;
  state: 'scheduled' | 'waiting' | 'ready' | 'running' | 'succeeded' | 'dead' | 'cancelled';
  attempts: number;
  payload: unknown;
  result: unknown;
  error: string | null;
  finished_at: string | null;
  [field: string]: unknown;
}

const answerTimeout = 60_000;
const passingErrors = /^(ENOENT|EAGAIN|EPIPE|ETIMEDOUT|EAI_AGAIN|ECONN.*|E(HOST|NET)UNREACH)$/;

function traceHeaders(): Record<string, string> {
  const job = currentJob.getStore();
  const headers: Record<string, string> = {};
  for (const name of ['traceparent', 'tracestate']) {
    const value = job ? job.meta[name] : process.env[name.toUpperCase()];
    if (typeof value === 'string' && /^[ -~]+$/.test(value)) headers[name] = value;
  }
  return headers;
}

/** Talks to a daemon. */
export class Client {
  /**
   * `address` is the daemon's state folder, or a URL such as "http://127.0.0.1:8470". The default is the daemon that
   * has started this program, or else /var/lib/jobkeel.
   */
  constructor(
    private readonly address = process.env.JOBKEEL_STATE_DIR ?? '/var/lib/jobkeel',
    private readonly options: ClientOptions = {},
  ) {}

  /** Gives the job's id once it is on disk. Inside a job, the new one gets the correlation id and the trace. */
  async enqueue(worker: string, payload: unknown = {}, options: JobOptions = {}): Promise<number> {
    const inherited = currentJob.getStore()?.correlationId ?? process.env.JOBKEEL_CORRELATION_ID;
    const written = { idempotency_key: randomUUID(), correlation_id: inherited, ...optionsJson(options) };
    const body = { worker, payloads: [JSON.stringify(payload)], options: written };
    return (await this.request<{ ids: number[] }>('POST', '/v1/jobs', body, { headers: traceHeaders() })).ids[0];
  }

  job(id: number): Promise<JobRecord> {
    return this.request('GET', `/v1/jobs/${Number(id)}`);
  }

  /** Gives the job's result. Throws JobNotSucceeded, or the signal's reason once that is aborted. */
  async wait<Result>(id: number, { signal }: { signal?: AbortSignal } = {}): Promise<Result> {
    for (;;) {
      const path = `/v1/jobs/${Number(id)}?steps=false&wait=25s`;
      const job = await this.request<JobRecord>('GET', path, undefined, { signal });
      if (job.state === 'succeeded') return job.result as Result;
      if (job.finished_at !== null) throw new JobNotSucceeded(job);
      // A daemon that is stopping answers at once.
      await sleep(50);
    }
  }

  /** False if the job has had a signal of that name. */
  async signal(job: number | { worker: string; unique: string }, name: string, payload: unknown = {}) {
    const encode = encodeURIComponent;
    const path =
      typeof job !== 'object'
        ? `/v1/jobs/${Number(job)}/signals/${encode(name)}`
        : `/v1/workers/${encode(job.worker)}/signals/${encode(name)}?unique=${encode(job.unique)}`;
    return (await this.request<{ delivered: boolean }>('POST', path, payload)).delivered;
  }

  /** False if the job had finished. */
  async cancel(id: number): Promise<boolean> {
    return (await this.request<{ changed: number }>('POST', `/v1/jobs/${Number(id)}/cancel`)).changed > 0;
  }

  private async request<Answer>(method: string, path: string, body?: unknown, more?: RequestOptions): Promise<Answer> {
    const content = JSON.stringify(body);
    let deadline: number | undefined;
    for (let pause = 50; ; pause = Math.min(2 * pause, 1000)) {
      try {
        return await this.exchange(path, { ...more, method }, content);
      } catch (cause) {
        more?.signal?.throwIfAborted();
        const { code, message } = cause as NodeJS.ErrnoException;
        if (!(cause instanceof Unavailable) && !passingErrors.test(code ?? '')) throw cause;
        deadline ??= performance.now() + (this.options.retryFor ?? 10_000);
        if (performance.now() + pause > deadline)
          throw new Unavailable(`no daemon answers at ${this.address}: ${message || code}`, { cause });
      }
      await sleep(pause);
    }
  }

  private async exchange<Answer>(path: string, options: RequestOptions, content?: string): Promise<Answer> {
    if (/^https?:\/\//.test(this.address))
      return this.send(this.address.replace(/\/$/, '') + path, options, content);
    // Through a descriptor, because the path of a socket may have only 107 bytes.
    const folder = await open(this.address);
    try {
      const socketPath = `/proc/self/fd/${folder.fd}/control.sock`;
      return await this.send(`http://localhost${path}`, { ...options, socketPath, agent: false }, content);
    } finally {
      await folder.close();
    }
  }

  private async send<Answer>(url: string, options: RequestOptions, content?: string): Promise<Answer> {
    // Loaded only now, so that a handler which has no client starts sooner.
    const { request } = await (url.startsWith('https:') ? import('node:https') : import('node:http'));
    const { token, ca } = this.options;
    const headers = { ...options.headers, ...(token ? { authorization: `Bearer ${token}` } : {}) };
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const sent = request(url, { ...options, headers, ca, timeout: answerTimeout }, resolve);
      sent.on('timeout', () => sent.destroy(new Unavailable('the request has timed out')));
      sent.on('error', reject).end(content);
    });
    const answer = await text(response);
    const status = response.statusCode ?? 0;
    if (status < 300) return JSON.parse(answer);
    const isProblem = response.headers['content-type'] === 'application/problem+json';
    const detail: string = isProblem ? JSON.parse(answer).detail : response.statusMessage;
    throw [502, 503, 504].includes(status) ? new Unavailable(detail) : new DaemonError(status, detail);
  }
}
