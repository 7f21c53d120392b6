// With no argument it serves, and the payload names a case. Otherwise the argument names a use of the client.
// cases.py does the same.
import { once } from 'node:events';
import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

import jobkeel, { Client, GiveUp, RunLater, StepFailed } from 'jobkeel';

const note = (text) => appendFileSync('trace', text + '\n');
const errorOf = (action) => action.then(undefined, String);

function raises() {
  throw new RangeError('bad value');
}

const cases = {
  fields: (job) => [job.id, job.attempt, job.worker, job.correlationId, job.meta, job.scheduledAt.getFullYear() > 2000],
  raises,
  gives_up: () => Promise.reject(new GiveUp('hopeless')),
  later() {
    if (existsSync('trace')) return;
    note('seen');
    throw new RunLater(20);
  },
  not_json: () => 1n,
  large: async (job) => (await job.step('large', () => 'é'.repeat(100_000))) === 'é'.repeat(100_000),
  prints() {
    process.stdout.write('printed\n');
  },
  async logs(job) {
    note('started');
    while (readFileSync('trace', 'utf8').split('\n').length <= 3) await sleep(10);
    console.log('job %d', job.id);
    console.warn('careful');
  },
  async stops(job) {
    job.progress(1, 2, 'halfway');
    await once(job.abortSignal, 'abort');
    note(job.stopReason);
  },
  async drains(job) {
    note('started');
    while (!job.draining) await sleep(10);
    throw new RunLater(0);
  },
  follows: (job) => job.enqueue('echo', 5, { priority: 3, delay: 3_600_000 }),
  async workflow(job) {
    const reserve = (stepId) => {
      job.enqueue('echo', 'from the step');
      note('reserve');
      return stepId.length;
    };
    const reserved = await job.step('reserve', raises).catch(() => job.step('reserve', reserve));
    await job.undoWith('release', 'echo', 'released');
    const side = await job.start('side', 'echo', 'beside');
    const [one, many] = await Promise.all([job.call('one', 'echo', 1), job.callEach('many', 'echo', [0, 1, 2])]);
    const tried = await job.tryEach('tried', 'fail', [1]);
    const failed = await job.call('fails', 'fail').catch((failure) => {
      if (!(failure instanceof StepFailed)) throw failure;
      return [failure.step, failure.state, failure.error];
    });
    await job.sleep('nap', 10);
    await job.sleepUntil('past', new Date(2001, 1, 1));
    const missed = await job.waitFor('never', '10ms');
    await job.save('row', 7);
    const answer = await job.waitFor('go');
    return [reserved, await side.result(), one, many, tried[0].state, failed, missed, await job.load('row'), answer];
  },
  async graph(job) {
    await job.redoOnRetry('long');
    await job.startSleep('long', '1h');
    await job.startEach('quick', 'echo', [1]);
    await job.waitAny(['long', 'quick']);
    await job.cancelStep('long');
    await job.skipStep('skipped', 'not today');
    await job.failStep('failed', 'nor ever');
    return [await job.catchCancel(), await job.stepState('quick'), await job.stepState('unknown')];
  },
  async side_by_side(job) {
    const [first, second] = [job.call('first', 'echo', 1), job.call('second', 'echo', 2)];
    await job.step('charge', async () => {
      console.log('charging');
      await sleep(100);
      for (const payload = { n: 0 }; payload.n < 2; ++payload.n) job.enqueue('echo', payload);
    });
    return [await first, await second];
  },
  uses_client: () => new Client().enqueue('echo'),

  async operates(client) {
    const first = await client.enqueue('echo', { n: 1 }, { idempotencyKey: 'once', meta: { trace: 7 } });
    const flow = await client.enqueue('flow', {}, { unique: 'order/7' });
    const held = await client.enqueue('echo', {}, { at: new Date(2999, 1, 1) });
    return [
      await client.wait(first),
      (await client.enqueue('echo', { n: 2 }, { idempotencyKey: 'once' })) === first,
      (await client.job(first)).meta,
      await client.signal({ worker: 'flow', unique: 'order/7' }, 'go on'),
      await client.signal(flow, 'go on'),
      await client.signal(flow, 'end', [1]),
      await client.wait(flow),
      (await errorOf(client.wait(held, { signal: globalThis.AbortSignal.timeout(10) }))) !== undefined,
      await client.cancel(held),
      await client.cancel(held),
      await errorOf(client.wait(held)),
      await errorOf(client.enqueue('ecko')),
      (await errorOf(client.enqueue('echo', {}, { dlay: 1 }))).startsWith('TypeError'),
    ];
  },
  halves(numbers, job) {
    note(job.batch.map((each) => each.id).join(' '));
    return numbers.map((number) => (number % 2 ? new jobkeel.GiveUp('odd') : number / 2));
  },
  async debounces(client) {
    const options = { group: 'g', debounce: 'd', delay: 3_600_000, maxDelay: '2h', expires: 10_800_000 };
    const job = await client.job(await client.enqueue('echo', {}, options));
    return [(await client.enqueue('echo', {}, options)) === job.id, job.group, job.expires_at !== null];
  },
  enqueues: (client) => client.enqueue('echo'),
  finds_nobody: () => errorOf(new Client('nowhere', { retryFor: 200 }).enqueue('echo')),
};

const [name, address] = process.argv.slice(2);
if (name) console.log(JSON.stringify(await cases[name](new Client(address, { token: 't0ken', retryFor: 60_000 }))));
else jobkeel.serve((payload, job) => (job.batch.length > 0 ? cases.halves(payload, job) : cases[payload](job)));
