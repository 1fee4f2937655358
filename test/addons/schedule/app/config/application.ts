// The application of the tests that start processes. Its listener writes a line for each run.
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';

async function record({ params }) {
  appendFileSync(join(process.env.DATA_DIR, 'runs'), `${params.dueAt.toISOString()}\n`);
  if (process.env.DIE) process.kill(process.pid, 'SIGKILL');
}

export default {
  strict: true,
  modules: ['belfry/db', 'belfry/queue', 'belfry/schedule'],
  listeners: [
    {
      name: 'yearly',
      schedule: '30 4 1 1 *',
      timeZone: 'Asia/Tokyo',
      listener: () => Promise.reject(new Error('No calendar.')),
    },
    { name: 'often', schedule: '* * * * * *', listener: record },
    { name: 'off', schedule: '@daily', listener: record, enabled: false },
  ],
  config: { db: { migrateOnBoot: true }, schedule: { leaseMs: 2000 } },
};
