import { mkdtemp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import mysql from 'mysql2/promise';
import { pathOf } from './programs.ts';
import { type ServerProcess, startServer } from './server-process.ts';

export interface Mariadb extends ServerProcess {
  /** Creates an empty database on this server, and returns its URL. */
  createDatabase(charset?: string): Promise<string>;
  /** Runs SQL on a connection of its own, and returns the rows. */
  query(sql: string): Promise<unknown>;
}

const SETTINGS = [
  '--bind-address=127.0.0.1',
  '--socket=socket',
  // The server then needs no system tables, whose installation is slow.
  '--skip-grant-tables',
  '--innodb-log-file-size=8M',
  '--innodb-buffer-pool-size=32M',
  '--innodb-flush-log-at-trx-commit=2',
  // Not UTC, so that a test fails if Belfry relies on the server's time zone.
  '--default-time-zone=+05:00',
];

/** Starts a real MariaDB on loopback. It takes a second or two, so share one per file and call `createDatabase()`. */
export async function startMariadb(): Promise<Mariadb> {
  const program = pathOf('mariadb');
  const folder = await mkdtemp(join(tmpdir(), 'belfry-mariadb-'));
  const user = process.getuid?.() === 0 ? ['--user=root'] : [];
  const server = await startServer({
    command: (port) => [program, '--no-defaults', `--datadir=${folder}`, `--port=${port}`, ...SETTINGS, ...user],
    ready: /ready for connections/,
    signal: 'TERM',
    folder,
  });
  const query = async (sql: string) => {
    const client = await mysql.createConnection({ host: '127.0.0.1', port: server.port, user: 'root' });
    try {
      return (await client.query(sql))[0];
    } finally {
      await client.end();
    }
  };
  let databases = 0;
  return {
    ...server,
    query,
    async createDatabase(charset = 'utf8mb4') {
      const name = `test_${++databases}`;
      await query(`create database ${name} character set ${charset}`);
      return `mysql://root@127.0.0.1:${server.port}/${name}`;
    },
  };
}
