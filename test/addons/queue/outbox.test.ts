import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { describeDatabases, gate } from '../db/databases.ts';
import { runCommand } from '../db/run-command.ts';
import { countPolls, openQueue, soon } from './queued-app.ts';

const row = (id, payload) => ({
  id,
  listener: 'mail',
  payload: JSON.stringify({
    version: 1,
    id,
    listener: 'mail',
    event: 'placed',
    params: {},
    headers: {},
    dates: [],
    ...payload,
  }),
  state: 'pending',
  attempts: 0,
  due_at: 0,
});

describeDatabases('the outbox without Redis', (newUrl) => {
  it('runs a job after the commit and outside it, and none after a rollback', async () => {
    const done = gate();
    const seen = [];
    const listener = async () => seen.push(db.isTransaction, await texts()) && done;
    const { db, add, texts, jobs, place, outbox, transaction, backgroundTurn } = await openQueue(await newUrl(), {
      listener,
    });
    await transaction(() => place({ n: 1 }).then(() => Promise.reject(new Error('no')))).catch(() => {});
    await transaction(async () => {
      await transaction(() => place({ n: 2 }).then(() => Promise.reject(new Error('no')))).catch(() => {});
      await place({ n: 3 });
      await backgroundTurn();
      expect(jobs).toEqual([]);
      await add('order');
    });
    await soon(() => expect(seen).toEqual([false, ['order']]));
    expect(await outbox()).toMatchObject([{ id: jobs[0].id, attempts: 1 }]);
    done.open();
    await soon(async () => expect(await outbox()).toEqual([]));
    expect(jobs.map(({ params }) => params.n)).toEqual([3]);
  });

  it('keeps jobs whose attempts are used up, to be listed, retried and discarded', async () => {
    let isBroken = true;
    const listener = () => isBroken && Promise.reject(new Error('no\nmail\0'));
    const { app, jobs, place, outbox, listen, transaction } = await openQueue(await newUrl(), {
      listener,
      queue: { attempts: 2 },
    });
    await listen();
    await transaction(() => place({ n: 1 }));
    await place({ n: 2 });
    await soon(async () => expect((await outbox()).map(({ state }) => state)).toEqual(['failed', 'failed']));
    const [first, second] = [1, 2].map((n) => jobs.find(({ params }) => params.n === n).id);
    expect(jobs).toHaveLength(4);
    expect((await runCommand(app, 'queue:failed')).lines).toContainEqual(
      expect.stringMatching(`^${first} .* mail  attempts: 2  no mail`),
    );

    isBroken = false;
    await expect(runCommand(app, 'queue:discard')).rejects.toThrow('either the ids');
    expect(await runCommand(app, 'queue:discard', { args: [first, 'x'] })).toEqual({
      code: 1,
      lines: ['Discarded: 1', 'No failed job has the id "x".'],
    });
    expect((await runCommand(app, 'queue:retry', { options: { all: true } })).lines).toEqual(['Queued again: 1']);
    await soon(async () => expect(await outbox()).toEqual([]));
    expect(jobs.slice(4)).toMatchObject([{ id: second, attempt: 1 }]);
  });

  it('is left alone until an instance listens, and several then run each job once', async () => {
    const url = await newUrl();
    const polls = countPolls();
    const listener = ({ id }) => id === 'job-0' && sleep(2500);
    const open = () => openQueue(url, { listener, queue: { leaseMs: 1500 } });
    const [first, second] = [await open(), await open()];
    await first.db
      .insertInto('belfry_outbox')
      .values(Array.from({ length: 130 }, (_, n) => row(`job-${n}`)))
      .execute();
    await first.app.inject('/');
    await first.backgroundTurn();
    // The first poll starts at once, so a polling instance would have been counted by now.
    expect([polls(), first.jobs]).toEqual([0, []]);
    await Promise.all([first.listen(), second.listen()]);
    await soon(async () => expect(await first.outbox()).toEqual([]));
    const ids = [...first.jobs, ...second.jobs].map(({ id }) => id);
    expect([ids.length, new Set(ids).size]).toEqual([130, 130]);
  });

  it('keeps a job of an unknown version or listener, and one that keeps ending its process', async () => {
    const { db, jobs, outbox, work } = await openQueue(await newUrl(), { queue: { attempts: 1 } });
    const rows = [row('a', { version: 2 }), row('b', { listener: 'gone' }), { ...row('c'), attempts: 6 }];
    await db.insertInto('belfry_outbox').values(rows).execute();
    work();
    const codes = ['BELFRY_QUEUE_VERSION', 'BELFRY_QUEUE_UNKNOWN_LISTENER', 'BELFRY_QUEUE_STALLED'];
    await soon(async () =>
      expect((await outbox()).toSorted((a, b) => a.id.localeCompare(b.id))).toMatchObject(
        rows.map(({ payload }, n) => ({ payload, state: 'failed', error: expect.stringContaining(codes[n]) })),
      ),
    );
    expect(jobs).toEqual([]);
  });

  it('hands the jobs that closing has no time for to the next start', async () => {
    const url = await newUrl();
    const first = await openQueue(url, { listener: gate, queue: { concurrency: 2 }, limits: { shutdownMs: 1000 } });
    await first.transaction(() => first.place({ n: 1 }));
    for (const n of [2, 3]) await first.place({ n });
    await first.app.close();
    const second = await openQueue(url);
    await second.listen();
    await soon(() => expect(second.jobs.map(({ params }) => params.n).toSorted()).toEqual([1, 2, 3]));
  });

  it('keeps a job of more than 64 kB whole', async () => {
    const { jobs, place, transaction } = await openQueue(await newUrl());
    const text = '😀'.repeat(20_000);
    const stored = await transaction((db) =>
      place({ text }).then(() => db.selectFrom('belfry_outbox').selectAll().execute()),
    );
    expect(JSON.parse(stored[0].payload).params).toEqual({ text });
    await soon(() => expect(jobs).toHaveLength(1));
  });

  it('says what to do while its table is missing, once', async () => {
    const polls = countPolls();
    const { place, errors, listen, transaction } = await openQueue(await newUrl(), { db: { migrateOnBoot: false } });
    await expect(transaction(() => place({}))).rejects.toThrow('belfry migrate');
    await listen();
    await soon(() => expect(polls()).toBeGreaterThan(3));
    expect(errors.map(({ code }) => code)).toEqual(['BELFRY_QUEUE_NO_OUTBOX']);
  });
});
