// Compiled with --strict, so each line also fails if a type is missing or a field is wrongly optional.
// test.sh defines baseUrl.
import createClient from 'openapi-fetch';
import type { components, operations, paths } from './jobkeel.js';

type Schemas = components['schemas'];

function expect<T>(found: T, wanted: T): void {
  if (found !== wanted) throw new Error(`expected ${wanted}, found ${found}`);
}

function dataOf<T>({ data, error }: { data?: T; error?: Schemas['Problem'] }): T {
  if (data === undefined) throw new Error(error?.detail);
  return data;
}

const api = createClient<paths>({ baseUrl, headers: { Authorization: 'Bearer generated-client' } });

const added = await api.POST('/v1/workers/{worker}/jobs', {
  params: { path: { worker: 'echo' }, query: { priority: 2 }, header: { 'Idempotency-Key': 'once' } },
  body: { order: 7 },
});
const id: number = dataOf(added).id;

let job: Schemas['JobDetails'];
do {
  job = dataOf(await api.GET('/v1/jobs/{id}', { params: { path: { id } } }));
} while (job.finished_at === null);
expect<Schemas['JobState']>(job.state, 'succeeded');
expect<number>(job.priority, 2);
expect<string>(job.history[0].outcome, 'succeeded');
expect(JSON.stringify(job.result), '{"order":7}');

// A request names only the fields that it needs.
const many = await api.POST('/v1/jobs', { body: { worker: 'echo', payloads: ['1', '2'], options: { delay: '1h' } } });
expect<number>(dataOf(many).ids.length, 2);

const query: operations['listJobs']['parameters']['query'] = { state: 'scheduled' };
const page: Schemas['JobPage'] = dataOf(await api.GET('/v1/jobs', { params: { query } }));
expect<number>(page.items.length, 2);
expect<number>(dataOf(await api.POST('/v1/jobs/cancel', { params: { query } })).changed, 2);
expect<number>(dataOf(await api.GET('/v1/status')).workers[0].jobs.cancelled, 2);

const missing = await api.GET('/v1/jobs/{id}', { params: { path: { id: 2 ** 40 } } });
expect(missing.error?.status, 404);

// TypeScript has one type for all numbers, but other languages' generators go by the format.
const document = dataOf(await api.GET('/v1/openapi.json')) as {
  components: { schemas: { ListedJob: { properties: { id: { format: string } } } } };
};
expect(document.components.schemas.ListedJob.properties.id.format, 'int64');
