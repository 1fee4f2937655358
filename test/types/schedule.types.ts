import { defineConfig, type MvcEvent } from 'belfry';
import type { ScheduledEvent } from 'belfry/schedule';

class Sweeper {
  sweep(_e: ScheduledEvent): void {}
}

export const config = defineConfig({
  listeners: [
    { name: 'a', schedule: '0 3 * * *', timeZone: 'Europe/Berlin', listener: Sweeper, method: 'sweep', queued: true },
    { name: 'b', schedule: '@daily', listener: (e) => e.params.dueAt.getTime() satisfies number },
    // The other kinds of entry keep the type of an inline listener's parameter.
    { event: 'route', listener: (e) => e satisfies MvcEvent },
    { name: 'c', guard: (e) => e.request.method === 'GET' },
    // @ts-expect-error It needs a name.
    { schedule: '@daily', listener: Sweeper },
    // @ts-expect-error A schedule is a string.
    { name: 'd', schedule: 5000, listener: Sweeper },
  ],
});
