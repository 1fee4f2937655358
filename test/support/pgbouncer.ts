import { chown, mkdtemp, writeFile } from 'node:fs/promises';
import { writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { unprivilegedUser } from './postgres.ts';
import { pathOf } from './programs.ts';
import { startServer } from './server-process.ts';

/**
 * Starts a real PgBouncer in transaction mode in front of a database from `startPostgres`, until the test ends. Returns
 * the URL of the same database through PgBouncer. `settings` are lines of pgbouncer.ini.
 */
export async function startPgbouncer(databaseUrl: string, settings: Record<string, unknown> = {}): Promise<string> {
  const program = pathOf('pgbouncer');
  const url = new URL(databaseUrl);
  const user = await unprivilegedUser();
  const folder = await mkdtemp(join(tmpdir(), 'belfry-pgbouncer-'));
  if (user) await chown(folder, user.uid, user.gid);
  await writeFile(join(folder, 'users'), `"${url.username}" ""\n`);
  const fixed = { listen_addr: '127.0.0.1', unix_socket_dir: '', auth_type: 'trust', auth_file: 'users' };
  const server = await startServer({
    command(port) {
      const all = { ...fixed, listen_port: port, pool_mode: 'transaction', ...settings };
      const lines = Object.entries(all).map(([key, value]) => `${key} = ${value}`);
      const ini = ['[databases]', `* = host=127.0.0.1 port=${url.port}`, '[pgbouncer]', ...lines, ''];
      writeFileSync(join(folder, 'pgbouncer.ini'), ini.join('\n'));
      return [program, 'pgbouncer.ini'];
    },
    ready: /process up/,
    signal: 'TERM',
    folder,
    user,
  });
  onTestFinished(() => server.close());
  return Object.assign(new URL(url), { port: String(server.port) }).href;
}
