import { Inspector } from 'belfry';
import { QueueModule } from 'belfry/queue';
import { Scheduler } from 'belfry/schedule';
import { describe, expect, it } from 'vitest';
import { boot, bootError } from '../../mvc/boot/booting.ts';
import { gate, instance, NIGHTLY, optionsWith, setClock } from './scheduled-app.ts';

const SWEEP = { name: 'sweep', schedule: NIGHTLY, listener() {} };
const OFTEN = { schedule: '* * * * * *' };

describe('an entry', () => {
  it.each([
    [{ schedule: '0 3 * *' }, 'is not a cron expression: it needs five or six fields'],
    [{ schedule: '0 25 * * *' }, 'is not a cron expression'],
    [{ schedule: 'every day' }, 'is not a cron expression'],
    [{ schedule: '' }, 'is not a cron expression'],
    [{ schedule: '@reboot' }, 'is not a cron expression'],
    [{ schedule: '2099-01-01T03:00:00' }, 'is not a cron expression'],
    [{ schedule: '0 3 30 2 *' }, 'never comes'],
    [{ schedule: 5000 }, 'must be a string'],
    [{ schedule: undefined }, 'with no value'],
    [{ timeZone: 'Europe/Berlim' }, 'time zone "Europe/Berlim"'],
    [{ timeZone: '' }, 'time zone ""'],
    [{ timezone: 'UTC' }, 'Did you mean "timeZone"'],
    [{ queued: true }, 'has no queue'],
    [{ name: undefined }, 'needs a "name"'],
    [{ listener: undefined }, 'no "listener"'],
    [{ event: 'bootstrap' }, 'cannot have "event"'],
    [{ times: 1 }, 'cannot have "times"'],
    [{ listener: class Sweeper {} }, 'Sweeper.handle(), which does not exist'],
  ])('fails the boot with %j', async (changes, words) => {
    const { message } = await bootError(optionsWith([{ ...SWEEP, ...changes }]));
    expect(message).toContain(words);
    expect(message).toContain('listeners[0]');
  });

  it('needs a name of its own', async () => {
    expect((await bootError(optionsWith([SWEEP, SWEEP]))).message).toContain('a name of its own');
  });

  it('is shown with its times', async () => {
    const { app } = await instance({ entry: { timeZone: 'Europe/Berlin' }, listens: false });
    const { listeners } = app.services
      .get(Inspector)
      .listeners()
      .find(({ event }) => event === 'schedule:sweep');
    expect(listeners[0].details).toContain('at "0 3 * * *" in Europe/Berlin');
  });

  it('runs neither when it is switched off, nor in a process that does not serve', async () => {
    const off = await instance({ entry: { ...OFTEN, enabled: false } });
    const idle = await instance({ entry: OFTEN, listens: false });
    const on = await instance({ entry: OFTEN });
    await expect.poll(() => on.runs.length).toBeGreaterThan(1);
    expect([off.runs, idle.runs]).toEqual([[], []]);
    await expect(off.app.services.get(Scheduler).run('sweep')).rejects.toThrow('switched off');
  });

  it('may be queued, and is then retried', async () => {
    setClock('2030-01-01T02:00Z');
    const work = (e) => (e.attempt === 1 ? Promise.reject(new Error('Not yet.')) : undefined);
    const { runs } = await instance({ entry: { queued: true }, work, modules: [QueueModule], queue: { backoffMs: 5 } });
    setClock('2030-01-01T03:00Z');
    await expect.poll(() => runs).toEqual(['2030-01-01T03:00:00.000Z', '2030-01-01T03:00:00.000Z']);
  });

  it('does not overlap itself when it is queued', async () => {
    const end = gate();
    const queued = { entry: { ...OFTEN, queued: true }, modules: [QueueModule] };
    const { app, runs, warnings, errors } = await instance({ ...queued, work: () => end });
    await expect.poll(() => warnings.join(), { timeout: 10_000 }).toContain('its last run has not ended');
    await expect(app.services.get(Scheduler).run('sweep')).rejects.toThrow('already running');
    expect(runs).toHaveLength(1);
    end.open();
    await expect.poll(() => runs.length, { timeout: 10_000 }).toBeGreaterThan(1);
    expect(errors).toEqual([]);
  });

  it('runs only one of the jobs that have piled up', async () => {
    const end = gate();
    const queued = { entry: { queued: true }, modules: [QueueModule], listens: false };
    const { app, runs, warnings } = await instance({ ...queued, work: () => end });
    const { events } = app.services.get(Scheduler);
    await Promise.all([1, 2, 3].map(() => events.trigger('schedule:sweep', undefined, { dueAt: new Date() })));
    await expect.poll(() => warnings).toHaveLength(2);
    expect(runs).toHaveLength(1);
    end.open();
  });
});

describe('a run', () => {
  it('has request services of its own, which end with it', async () => {
    const log = [];
    class Sweeper {
      sweep() {
        log.push(this);
      }
      dispose() {
        log.push('disposed');
      }
    }
    const serviceManager = { providers: [{ token: Sweeper, lifetime: 'request' }] };
    const app = await boot(optionsWith([{ ...SWEEP, listener: Sweeper, method: 'sweep' }], { serviceManager }));
    await app.services.get(Scheduler).run('sweep');
    await app.services.get(Scheduler).run('sweep');
    expect(log).toEqual([expect.any(Sweeper), 'disposed', expect.any(Sweeper), 'disposed']);
    expect(log[0]).not.toBe(log[2]);
  });

  it('reports its failure, and the next tick runs', async () => {
    const { errors } = await instance({ entry: OFTEN, work: () => Promise.reject(new Error('No broom.')) });
    await expect.poll(() => errors.slice(0, 2)).toMatchObject([{ message: 'No broom.' }, { message: 'No broom.' }]);
  });

  it('is not repeated when the clock is set back', async () => {
    setClock('2030-01-01T02:00Z');
    const sweep = await instance();
    setClock('2030-01-01T03:00Z');
    await expect.poll(() => sweep.runs).toHaveLength(1);
    setClock('2030-01-01T02:59Z');
    const witness = await instance();
    setClock('2030-01-01T03:00Z');
    await expect.poll(() => witness.runs).toHaveLength(1);
    // After a jump forward, only the latest tick runs.
    setClock('2030-01-05T09:00Z');
    await expect.poll(() => sweep.runs).toEqual(['2030-01-01T03:00:00.000Z', '2030-01-05T03:00:00.000Z']);
  });

  it('is told to stop at the shutdown deadline', async () => {
    const work = ({ signal }) =>
      new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
    const { app, runs, errors } = await instance({ entry: OFTEN, work, limits: { shutdownMs: 500 } });
    await expect.poll(() => runs).toHaveLength(1);
    await app.close();
    expect(errors).toMatchObject([{ message: expect.stringContaining('scheduled listener was still running') }]);
  });

  it('may close the application', async () => {
    const closed = gate();
    const { app, errors } = await instance({ entry: OFTEN, work: () => app.close().then(closed.open) });
    await closed;
    expect(errors).toEqual([]);
  });

  it('says what to do when its table is missing', async () => {
    const { errors } = await instance({ db: { url: 'sqlite::memory:' } });
    await expect.poll(() => errors).toMatchObject([{ code: 'BELFRY_SCHEDULE_NO_TABLE' }]);
  });
});
