import { setTimeout as sleep } from 'node:timers/promises';
import { Loop } from 'belfry';
import { sql } from 'kysely';
import { expect, it, vi } from 'vitest';
import { describeDatabases, gate, openApp } from './databases.ts';

const failure = new Error('declined');
const fail = () => Promise.reject(failure);

describeDatabases('a transaction', (newUrl, kind) => {
  it('is shared by the listeners that run inside it', async () => {
    const { app, add, texts, transaction } = await openApp(await newUrl());
    app.events.attach('placed', (e) => add(e.params.text));
    app.events.attach('placed', (e) => e.params.text === 'bad' && fail(), -1);
    await transaction(() => app.events.trigger('placed', null, { text: 'good' }));
    await expect(transaction(() => app.events.trigger('placed', null, { text: 'bad' }))).rejects.toBe(failure);
    expect(await texts()).toEqual(['good']);
  });

  it('is hidden from work outside it', async () => {
    const { db, add, texts, transaction } = await openApp(await newUrl());
    let written: Promise<unknown>;
    const result = transaction(async () => {
      await add('inside');
      expect([db.isTransaction, db.outsideTransaction(() => db.isTransaction)]).toEqual([true, false]);
      expect([await texts(), await db.outsideTransaction(texts)]).toEqual([['inside'], []]);
      written = db.outsideTransaction(() => add('audit'));
      throw failure;
    });
    await expect(result).rejects.toBe(failure);
    await written;
    expect(await texts()).toEqual(['audit']);
  });

  it('undoes only the savepoint that fails, also among several at once', async () => {
    const { add, texts, transaction } = await openApp(await newUrl());
    await transaction(async () => {
      const nested = (text, after) =>
        transaction(() =>
          add(text)
            .then(() => sleep(5))
            .then(after),
        );
      await Promise.allSettled([nested('a'), nested('b', fail), add('c'), nested('d'), nested('a')]);
      await add('e');
    });
    expect((await texts()).toSorted()).toEqual(['a', 'c', 'd', 'e']);
  });

  it('runs the hooks that fit the outcome, past one that fails', async () => {
    const { db, add, texts, errors, transaction } = await openApp(await newUrl());
    const calls = [];
    const hooks = (name) => {
      db.afterCommit(() => calls.push(`commit ${name}`));
      db.afterRollback((reason) => calls.push(`rollback ${name}: ${reason.message}`));
    };
    await transaction(async () => {
      db.afterCommit(fail);
      db.afterCommit(() => add('by hook'));
      await transaction(async () => hooks('kept'));
      await transaction(() => fail(hooks('undone'))).catch(() => calls.push('caught'));
    });
    expect(calls.splice(0)).toEqual(['rollback undone: declined', 'caught', 'commit kept']);
    expect([errors, await texts()]).toEqual([[failure], ['by hook']]);

    const result = transaction(async () => {
      hooks('first');
      await transaction(async () => hooks('second'));
      db.afterRollback(() => add('refund'));
      throw failure;
    });
    await expect(result).rejects.toBe(failure);
    expect(calls).toEqual(['rollback second: declined', 'rollback first: declined']);
    expect(await texts()).toContain('refund');
    expect(() => db.afterCommit(() => {})).toThrow('BELFRY_DB_TRANSACTION');
  });

  it('lets work that outlives the commit go on outside, unless it names the transaction', async () => {
    const { add, texts, transaction } = await openApp(await newUrl());
    const over = gate();
    let late: Promise<unknown>;
    const finished = await transaction(async (trx) => ((late = over.then(() => add('late'))), trx));
    over.open();
    await late;
    expect(await texts()).toEqual(['late']);
    await expect(finished.selectFrom('notes').selectAll().execute()).rejects.toThrow('BELFRY_DB_TRANSACTION_ENDED');
  });

  it('keeps the other branch of a failed Promise.all from committing its half', async () => {
    const { db, add, texts, transaction } = await openApp(await newUrl());
    const [over, refund] = [gate(), vi.fn()];
    let branch;
    const charge = async () => {
      await over;
      db.afterRollback(refund);
      expect(await texts()).toEqual([]);
      await add('half');
    };
    await expect(transaction(() => Promise.all([(branch = charge()), fail()]))).rejects.toBe(failure);
    over.open();
    await expect(branch).rejects.toThrow('BELFRY_DB_TRANSACTION_ENDED');
    expect(await texts()).toEqual([]);
    expect(refund).toHaveBeenCalledExactlyOnceWith(failure);
  });

  it('leaves out Loop timers and singletons that are built inside it', async () => {
    const over = gate();
    const cache = {
      token: 'cache',
      useFactory: () => ({ saw: db.isTransaction, warm: over.then(() => add('cache')) }),
    };
    const { app, db, add, texts, transaction } = await openApp(await newUrl(), {
      serviceManager: { providers: [cache] },
    });
    const timerSaw = gate();
    const work = async () => {
      app.services.get(Loop).nextTick(() => timerSaw.open(db.isTransaction));
      expect([app.services.get('cache').saw, await timerSaw]).toEqual([false, false]);
      throw failure;
    };
    await expect(app.runInScope(() => transaction(work))).rejects.toBe(failure);
    over.open();
    await app.services.get('cache').warm;
    expect(await texts()).toEqual(['cache']);
  });

  it('lets a runtime.error listener write after the rollback', async () => {
    const over = gate();
    const listeners = [{ event: 'runtime.error', listener: () => over.then(() => add('logged')) }];
    const { app, add, texts, transaction } = await openApp(await newUrl(), { listeners });
    await expect(transaction(() => fail(app.reportError(failure, 'a test')))).rejects.toBe(failure);
    over.open();
    await vi.waitFor(async () => expect(await texts()).toEqual(['logged']));
  });

  it('sells exactly 10 items to 50 buyers on two instances', async () => {
    const url = await newUrl();
    const instances = [await openApp(url, { db: { waitMs: 25_000 } }), await openApp(url, { db: { waitMs: 25_000 } })];
    await sql`create table stock as select 10 as items`.execute(instances[0].db);
    const buy = async (_, buyer) => {
      const { db, add, transaction } = instances[buyer % 2];
      await transaction(async () => {
        await add(`order ${buyer}`);
        const stock = db.selectFrom('stock').select('items');
        const { items } = await (kind === 'sqlite' ? stock : stock.forUpdate()).executeTakeFirst();
        await sleep(1);
        if (items === 0) throw failure;
        await db
          .updateTable('stock')
          .set({ items: items - 1 })
          .execute();
      });
    };
    const outcomes = await Promise.allSettled(Array.from({ length: 50 }, buy));
    expect(outcomes.filter(({ reason }) => reason === failure)).toHaveLength(40);
    expect(await instances[0].texts()).toHaveLength(10);
  });

  it('is rolled back when its request times out, and frees its connection', async () => {
    const [resume, refund] = [gate(), vi.fn()];
    let result;
    const work = async () => {
      await add('slow');
      db.afterRollback(refund);
      await resume;
    };
    const { app, db, add, texts, transaction } = await openApp(await newUrl(), {
      action: () => (result = transaction(work)),
      limits: { requestMs: 300 },
      db: { poolSize: 1 },
    });
    expect((await app.inject('/')).statusCode).toBe(503);
    await add('next');
    resume.open();
    await expect(result).rejects.toMatchObject({ status: 503 });
    expect(await texts()).toEqual(['next']);
    expect(refund).toHaveBeenCalledOnce();
  });

  it('does not begin for a request that has timed out', async () => {
    const resume = gate();
    let result;
    const { app, add, texts, transaction } = await openApp(await newUrl(), {
      action: () => (result = resume.then(() => transaction(() => add('late')))),
      limits: { requestMs: 100 },
    });
    expect((await app.inject('/')).statusCode).toBe(503);
    resume.open();
    await expect(result).rejects.toMatchObject({ status: 503 });
    expect(await texts()).toEqual([]);
  });

  it('commits although the client has left', async () => {
    const client = new AbortController();
    const work = async ({ request }) => {
      const left = new Promise((resolve) => request.signal.addEventListener('abort', resolve));
      client.abort();
      await left;
      await add('order');
      return 'ok';
    };
    const { app, add, texts, transaction } = await openApp(await newUrl(), {
      action: (e) => transaction(() => work(e)),
    });
    await fetch(await app.listen({ port: 0, host: '127.0.0.1' }), { signal: client.signal }).catch(() => {});
    await vi.waitFor(async () => expect(await texts()).toEqual(['order']), 5000);
  });

  it('answers 503 when no connection comes free, and is rolled back on close', async () => {
    const url = await newUrl();
    const { app, db, add, transaction } = await openApp(url, { db: { poolSize: 1, waitMs: 500 } });
    const [begun, refund] = [gate(), vi.fn()];
    transaction(() => add('open').then(() => new Promise(() => begun.open(db.afterRollback(refund)))));
    await begun;
    await expect(add('other')).rejects.toMatchObject({ status: 503 });
    await app.close();
    expect(refund).toHaveBeenCalledOnce();
    await expect(add('closed')).rejects.toThrow('BELFRY_CLOSED');
    expect(await (await openApp(url)).texts()).toEqual([]);
  });

  // MariaDB undoes a whole transaction only in a deadlock, which mariadb.test.ts covers.
  if (kind !== 'mariadb')
    it('does not claim a commit that the database has refused', async () => {
      const { db, add, texts, transaction } = await openApp(await newUrl());
      const [committed, rolledBack] = [vi.fn(), vi.fn()];
      const doomed = kind === 'sqlite' ? sql`insert or rollback into notes (text) values ('a')` : sql`select 1 / 0`;
      const result = transaction(async () => {
        db.afterCommit(committed);
        db.afterRollback(rolledBack);
        await add('a');
        await doomed.execute(db).catch(() => {});
        await add('b').catch(() => {});
      });
      await expect(result).rejects.toThrow('BELFRY_DB_ROLLED_BACK');
      expect([committed.mock.calls.length, rolledBack.mock.calls.length, await texts()]).toEqual([0, 1, []]);
    });

  it("keeps Kysely's settings and its controlled transactions", async () => {
    const { db, add, texts, transaction } = await openApp(await newUrl());
    await expect(
      db
        .transaction()
        .setAccessMode('read only')
        .execute(() => add('a')),
    ).rejects.toThrow(/read.?only/i);
    const controlled = await db.startTransaction().execute();
    await controlled.insertInto('notes').values({ text: 'b' }).execute();
    await controlled.commit().execute();
    await expect(transaction(() => db.startTransaction().execute())).rejects.toThrow('BELFRY_DB_TRANSACTION');
    expect(await texts()).toEqual(['b']);
  });
});
