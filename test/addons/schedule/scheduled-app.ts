import { DbModule } from 'belfry/db';
import { ScheduleModule } from 'belfry/schedule';
import { onTestFinished, vi } from 'vitest';
import { boot } from '../../mvc/boot/booting.ts';

export const NIGHTLY = '0 3 * * *';

/** Stops the clock at a time. Timers stay real, and the scheduler reads the clock every second. */
export function setClock(time: string) {
  if (!vi.isFakeTimers()) {
    vi.useFakeTimers({ toFake: ['Date'] });
    onTestFinished(() => void vi.useRealTimers());
  }
  vi.setSystemTime(time);
}

export const optionsWith = (listeners, config = {}, modules = []) => ({
  strict: true,
  modules: [ScheduleModule, ...(config.db ? [DbModule] : []), ...modules],
  config: { redis: { url: null }, shutdown: { signals: false }, listeners, ...config },
});

/** An application with the schedule "sweep". `runs` has the time at which each of its runs was due. */
export async function instance({
  entry = {},
  work = () => {},
  runs = [],
  modules = [],
  listens = true,
  ...config
} = {}) {
  const [warnings, errors] = [[], []];
  const listener = (e) => (runs.push(e.params.dueAt.toISOString()), work(e));
  const listeners = [
    { name: 'sweep', schedule: NIGHTLY, listener, ...entry },
    { event: 'runtime.error', listener: (e) => void errors.push(e.params.error) },
  ];
  const logger = { level: 'warn', stream: { write: (line) => warnings.push(JSON.parse(line).msg) } };
  const app = await boot({ ...optionsWith(listeners, config, modules), logger });
  if (listens) await app.listen({ port: 0, host: '127.0.0.1' });
  return { app, runs, warnings, errors };
}

export function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return Object.assign(opened, { open });
}
