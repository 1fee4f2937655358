import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { startProxy } from '../../support/proxy.ts';
import { startRedis } from '../../support/redis.ts';
import { describeWith } from '../../support/requirements.ts';
import { gate, sqliteUrl } from '../db/databases.ts';
import { runCommand } from '../db/run-command.ts';
import { countPolls, openQueue, soon } from './queued-app.ts';

describeWith('redis', 'a queued listener with Redis', () => {
  let server;
  beforeAll(async () => void (server = await startRedis()));
  afterAll(() => server?.close());

  /** Runs commands on a connection of the test's own. */
  function inspect(commands) {
    const client = new Redis(server.url);
    return commands(client).finally(() => client.disconnect());
  }

  /** Returns a function that opens instances that share a database and a queue. */
  async function cluster(redisUrl = server.url) {
    const [url, redis] = [await sqliteUrl(), { url: redisUrl, prefix: `${randomUUID()}:` }];
    return (options) => openQueue(url, { redis, ...options });
  }

  it('runs in a worker and not in the web process, and not after a rollback', async () => {
    const open = await cluster();
    const [web, worker] = [await open(), await open()];
    await web.listen();
    await web.place({ at: new Date(1) });
    await web
      .transaction(() => web.place({ at: 'undone' }).then(() => Promise.reject(new Error('no'))))
      .catch(() => {});
    await web.transaction(() => web.place({ at: new Date(2) }));
    await soon(async () => expect(await web.outbox()).toEqual([]));
    worker.work();
    await soon(() => expect(worker.jobs.map(({ params }) => params.at)).toEqual([new Date(1), new Date(2)]));
    expect([web.jobs, web.errors, worker.errors]).toEqual([[], [], []]);
  });

  it('is tried again, and then kept to be listed, retried and discarded', async () => {
    let isBroken = true;
    const listener = () => isBroken && Promise.reject(new Error('no mail'));
    const { app, jobs, place, work } = await (await cluster())({ listener, queue: { attempts: 3 } });
    const failed = async () => (await runCommand(app, 'queue:failed')).lines;
    work();
    for (const n of [1, 2]) await place({ n });
    await soon(async () =>
      expect(await failed()).toEqual([1, 2].map(() => expect.stringContaining('mail  attempts: 3  no mail'))),
    );
    const [{ id }] = jobs;
    expect(jobs.filter((job) => job.id === id).map(({ attempt }) => attempt)).toEqual([1, 2, 3]);

    isBroken = false;
    expect((await runCommand(app, 'queue:retry', { args: [id, 'meta'] })).lines[0]).toBe('Queued again: 1');
    await soon(() => expect(jobs.slice(6)).toMatchObject([{ id, attempt: 1 }]));
    expect((await runCommand(app, 'queue:discard', { options: { all: true } })).lines).toEqual(['Discarded: 1']);
    expect(await failed()).toEqual(['No job has failed.']);
  });

  it('finishes the job in flight on close, and leaves the rest', async () => {
    const open = await cluster();
    const finished = [];
    const listener = ({ params }) => sleep(400).then(() => finished.push(params.n));
    const [first, second] = [
      await open({ listener, queue: { concurrency: 1, leaseMs: 1000 } }),
      await open({ queue: { leaseMs: 1000 } }),
    ];
    for (const n of [1, 2]) await first.place({ n });
    first.work();
    await soon(() => expect(first.jobs).toHaveLength(1));
    await first.app.close();
    expect(finished).toEqual([1]);
    const completed = `${first.app.config.redis.prefix}queue:events:completed`;
    expect(await inspect((client) => client.zrange(completed, 0, -1))).toEqual([first.jobs[0].id]);
    second.work();
    await soon(async () => expect(await inspect((client) => client.zcard(completed))).toBe(2));
    expect(second.jobs.map(({ params }) => params.n)).toEqual([2]);
  });

  it('gives a job that outlasts closing to another worker', async () => {
    const open = await cluster();
    const [first, second] = [await open({ listener: gate, limits: { shutdownMs: 500 } }), await open()];
    await first.place({});
    first.work();
    await soon(() => expect(first.jobs).toHaveLength(1));
    await first.app.close();
    second.work();
    await soon(() => expect(second.jobs).toMatchObject([{ id: first.jobs[0].id, attempt: 2 }]));
  });

  it('loses no job and repeats none when Redis records a success and its reply is lost', async () => {
    const proxy = await startProxy(server.url);
    // The command that records a success names this field, and its reply hands out the next job.
    const listener = ({ params }) => {
      if (params.n === 1) proxy.cutAfter = 'returnvalue';
    };
    const open = await cluster(proxy.url);
    const { app, jobs, errors, place, work } = await open({ listener, queue: { concurrency: 1, leaseMs: 2000 } });
    for (const n of [1, 2]) await place({ n });
    work();
    await soon(() => expect(jobs).toHaveLength(2));
    expect(jobs).toMatchObject([
      { params: { n: 1 }, attempt: 1 },
      { params: { n: 2 }, attempt: 2 },
    ]);
    expect(errors.map(({ message }) => message)).toEqual(
      [1, 2].map(() => expect.stringContaining(`Missing lock for job ${jobs[0].id}`)),
    );
    expect((await runCommand(app, 'queue:failed')).lines).toEqual(['No job has failed.']);
  });

  it('leaves no connection behind, however it is closed', async () => {
    const connect = vi.spyOn(Redis.prototype, 'connect');
    onTestFinished(() => connect.mockRestore());
    const open = await cluster();
    const [brief, busy, cutOff] = [
      await open(),
      await open({ listener: gate, limits: { shutdownMs: 100 } }),
      await open(),
    ];
    brief.work();
    await brief.app.close();
    await busy.place({});
    busy.work();
    await soon(() => expect(busy.jobs).toHaveLength(1));
    await busy.app.close();
    cutOff.work();
    await soon(async () => expect(await inspect((client) => client.client('LIST'))).toContain('cmd=bzpopmin'));
    await server.stop();
    await cutOff.app.close().finally(server.start);
    // A client can connect again only while it has a socket or a reconnect timer.
    const isActive = ({ stream, reconnectTimeout }) => stream?.destroyed === false || Boolean(reconnectTimeout);
    expect(new Set(connect.mock.contexts).size).toBeGreaterThan(3);
    await soon(() => expect(connect.mock.contexts.filter(isActive).length).toBe(0));
    const clients = await inspect((client) => client.client('LIST'));
    expect(clients.trim().split('\n')).toHaveLength(1);
  });

  it('refuses events or keeps them in the outbox while Redis is down, and recovers', async () => {
    const open = await cluster();
    const [web, worker] = [await open(), await open()];
    await web.listen();
    worker.work();
    await web.place({ n: 0 });
    await soon(() => expect(worker.jobs).toHaveLength(1));

    await server.stop();
    let late;
    try {
      late = await open();
      late.work();
      await expect(web.place({ n: -1 })).rejects.toMatchObject({ status: 503 });
      await expect(late.place({ n: -1 })).rejects.toMatchObject({ status: 503 });
      for (const n of [1, 2, 3]) await web.transaction(() => web.place({ n }));
      await soon(() => expect(web.errors).not.toEqual([]));
      const polls = countPolls();
      await soon(() => expect(polls()).toBeGreaterThan(3));
      expect([(await web.outbox()).length, web.errors.length]).toEqual([3, 1]);
    } finally {
      await server.start();
    }
    const ran = () => [...worker.jobs, ...late.jobs].map(({ params }) => params.n).toSorted();
    await soon(() => expect(ran()).toEqual([0, 1, 2, 3]));
    await worker.app.close();
    await soon(() => late.place({ n: 4 }));
    await soon(() => expect(ran()).toEqual([0, 1, 2, 3, 4]));
  });
});
