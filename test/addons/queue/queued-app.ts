import { AsyncLocalStorage } from 'node:async_hooks';
import { QueueModule } from 'belfry/queue';
import { onTestFinished, vi } from 'vitest';
import { OutboxTable } from '../../../src/addons/queue/backends/outbox-table.ts';
import { gate, openApp } from '../db/databases.ts';

export const soon = (check) => vi.waitFor(check, { timeout: 20_000, interval: 20 });

/** Returns a function that tells how many polls of an outbox have started since this call. */
export function countPolls() {
  const due = vi.spyOn(OutboxTable.prototype, 'due');
  onTestFinished(() => due.mockRestore());
  return () => due.mock.calls.length;
}

/** An application with a database and the queued listener "mail" on `placed`. `jobs` are the events that it received. */
export async function openQueue(url, { listener = () => {}, queue, redis = { url: null }, ...config } = {}) {
  const jobs = [];
  const outsideTransaction = AsyncLocalStorage.snapshot();
  let marker;
  const opened = await openApp(url, {
    modules: [QueueModule],
    listeners: [
      { event: 'placed', name: 'mail', queued: true, listener: (e) => listener(e, jobs.push(e)) },
      { event: 'marked', name: 'marker', queued: true, listener: () => marker.open() },
    ],
    queue: { backoffMs: 5, pollMs: 50, ...queue },
    redis,
    ...config,
  });
  const { app, db } = opened;
  return {
    ...opened,
    jobs,
    place: (params) => app.events.trigger('placed', null, params),
    /** Runs a marker job. Jobs start in order, so every job that was ready before it has started too. */
    async backgroundTurn() {
      marker = gate();
      await outsideTransaction(() => app.events.trigger('marked'));
      await marker;
    },
    outbox: () => db.selectFrom('belfry_outbox').selectAll().execute(),
    listen: () => app.listen({ port: 0, host: '127.0.0.1' }),
    work() {
      const stop = new AbortController();
      const log = vi.spyOn(console, 'log').mockImplementation(() => {});
      const working = app.runInScope((services) =>
        services.get(app.config.commands.worker.handler).run({ signal: stop.signal }),
      );
      log.mockRestore();
      onTestFinished(() => stop.abort());
      return working;
    },
  };
}
