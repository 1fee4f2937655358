import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { Application, SharedEventManager } from 'belfry';
import { QueueModule } from 'belfry/queue';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { gate } from '../db/databases.ts';
import { runCommand } from '../db/run-command.ts';
import { soon } from './queued-app.ts';

async function open(listener, { listeners = [], modules = [], queue, ...config } = {}) {
  const errors = [];
  const app = await Application.init({
    modules: [QueueModule, ...modules],
    listeners: [
      { event: 'placed', name: 'mail', queued: true, listener },
      { event: 'runtime.error', listener: (e) => void errors.push(e.params.error) },
      ...listeners,
    ],
    logger: false,
    config: { redis: { url: null }, queue: { backoffMs: 5, ...queue }, ...config },
  });
  onTestFinished(() => app.close());
  return { app, errors, place: (params) => app.events.trigger('placed', null, params) };
}

describe('a queued listener with neither Redis nor a database', () => {
  it('runs after the response, with request services of its own', async () => {
    const log = [];
    const outsideRequest = AsyncLocalStorage.snapshot();
    const marker = gate();
    let made = 0;
    class Mailer {
      number = ++made;
      handle() {
        log.push(`job with ${this.number}`);
      }
      dispose() {
        log.push(`disposed ${this.number}`);
      }
    }
    const inRequest = async (e) => {
      e.services.get(Mailer);
      await place({});
      // Jobs start in order, so the job above would start before this marker if it did not wait for the response.
      await outsideRequest(() => app.events.trigger('marked'));
      await marker;
    };
    const { app, place } = await open(Mailer, {
      serviceManager: { providers: [{ token: Mailer, lifetime: 'request' }] },
      listeners: [
        { event: 'route', priority: 100, listener: inRequest },
        { event: 'marked', name: 'marker', queued: true, listener: () => marker.open() },
        { event: 'finish', priority: -20000, listener: () => void log.push('sent') },
      ],
    });
    await app.inject('/');
    await soon(() => expect(log).toEqual(['sent', 'disposed 1', 'job with 2', 'disposed 2']));
  });

  it('gets a copy of any plain params', async () => {
    let arrived;
    const { place } = await open((e) => arrived.open(e));
    const date = fc.date({ noInvalidDate: true });
    const values = [
      date,
      fc.string({ unit: 'binary' }),
      date.map((each) => each.toISOString()),
      fc.integer(),
      fc.boolean(),
      fc.constant(null),
    ];
    const key = fc.oneof(fc.string(), fc.constantFrom('__proto__', 'dates', 'toJSON', '0'));
    const property = fc.asyncProperty(fc.object({ key, values }), async (params) => {
      arrived = gate();
      await place(params);
      expect(await arrived).toMatchObject({ name: 'placed', attempt: 1, target: undefined });
      expect((await arrived).params).toEqual(params);
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });

  const circle = { a: {} };
  circle.a.back = circle;
  it.each([
    [{ order: { lines: [1, () => {}] } }, 'params.order.lines[1] is a function'],
    [{ 'a b': 1n }, 'params["a b"] is a bigint'],
    [{ total: NaN }, 'params.total is NaN'],
    [{ list: [undefined] }, 'params.list[0] is undefined'],
    [{ tags: new Set() }, 'params.tags is an instance of Set'],
    [{ at: new Date('x') }, 'params.at is an invalid Date'],
    [circle, 'params.a.back is an object that contains itself'],
  ])('fails at the trigger and names the field (%#)', async (params, problem) => {
    const { place } = await open(() => {});
    await expect(place(params)).rejects.toThrow(
      `BELFRY_QUEUE_PARAMS: "placed" cannot be queued for "mail": ${problem}`,
    );
  });

  it('is tried again under the same id, and reported as lost in the end', async () => {
    const jobs = [];
    const { place, errors } = await open((e) => Promise.reject(new Error(`no ${jobs.push(e)}`)), {
      queue: { attempts: 3 },
    });
    await place({});
    await soon(() => expect(errors).toHaveLength(4));
    expect(jobs.map(({ id, attempt }) => [id, attempt])).toEqual([1, 2, 3].map((attempt) => [jobs[0].id, attempt]));
    expect(errors[3].message).toContain(
      `BELFRY_QUEUE_LOST: The job ${jobs[0].id} of "mail" is lost after 3 attempts: no 3`,
    );
  });

  it('fails an attempt that never settles', async () => {
    const jobs = [];
    const { place, errors } = await open((e) => jobs.push(e) === 1 && gate(), { queue: { timeoutMs: 30 } });
    await place({});
    await soon(() => expect(jobs).toHaveLength(2));
    expect([jobs[0].signal.aborted, errors.map(({ code }) => code)]).toEqual([true, ['BELFRY_QUEUE_TIMEOUT']]);
  });

  it('is drained on close, a few at a time, with the jobs in backoff and those of onShutdown', async () => {
    const done = [];
    let [running, most] = [0, 0];
    const listener = async ({ params, attempt }) => {
      if (params.n === 0 && attempt === 1) throw new Error('later');
      most = Math.max(most, ++running);
      await sleep(10);
      running--;
      done.push(params.n);
    };
    const modules = [{ name: 'last', onShutdown: () => place({ n: 9 }) }];
    const { app, place, errors } = await open(listener, { modules, queue: { concurrency: 2, backoffMs: 60_000 } });
    await place({ n: 0 });
    await soon(() => expect(errors).toHaveLength(1));
    for (const n of [1, 2, 3, 4]) await place({ n });
    await app.close();
    expect([done.toSorted(), most]).toEqual([[0, 1, 2, 3, 4, 9], 2]);
    await expect(place({})).rejects.toThrow('BELFRY_CLOSED');
  });

  it('reports each job that closing has no time for', async () => {
    const { app, place, errors } = await open(() => gate(), { queue: { concurrency: 1 }, limits: { shutdownMs: 200 } });
    for (const n of [1, 2, 3]) await place({ n });
    await app.close();
    expect(errors.filter(({ code }) => code === 'BELFRY_QUEUE_LOST')).toHaveLength(3);
  });

  it('can be wrapped, and carries headers from the trigger', async () => {
    const log = [];
    const { app, place } = await open(() => log.push('listener'));
    const shared = app.services.get(SharedEventManager);
    shared.attach('belfry.queue', 'enqueue', ({ params }) => void (params.headers.trace = params.listener));
    shared.attach('belfry.queue', 'job', ({ params }) => {
      const { run, headers, attempt } = params;
      params.run = () => run().then(() => log.push(`${headers.trace} ${attempt}`));
    });
    await place({});
    await soon(() => expect(log).toEqual(['listener', 'mail 1']));
  });

  it('needs a name of its own, and a worker needs a store', async () => {
    const entry = { event: 'placed', queued: true, listener() {} };
    await expect(open(() => {}, { listeners: [entry] })).rejects.toThrow('"name"');
    await expect(open(() => {}, { listeners: [{ ...entry, name: 'mail' }] })).rejects.toThrow(
      'its name "mail" is also',
    );
    await expect(runCommand((await open(() => {})).app, 'worker')).rejects.toThrow('BELFRY_QUEUE_NO_STORE');
  });
});
