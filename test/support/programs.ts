import { accessSync, constants, existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';

export type Program = 'postgres' | 'pgbouncer' | 'mariadb' | 'redis' | 'nginx' | 'chromium';

const DEBIAN_POSTGRES = '/usr/lib/postgresql';

const PROGRAMS: Record<Program, { title: string; install: string; find(): string | undefined }> = {
  postgres: {
    title: 'PostgreSQL',
    install: '`apt-get install postgresql` or `brew install postgresql`',
    // The rig needs initdb of the same version, so it looks beside the server.
    find: () =>
      executables(['postgres'], [...pathFolders(), ...debianPostgresFolders()])
        .map((path) => realpathSync(path))
        .find((path) => isExecutable(join(dirname(path), 'initdb'))),
  },
  pgbouncer: {
    title: 'PgBouncer',
    install: '`apt-get install pgbouncer` or `brew install pgbouncer`',
    find: () => executables(['pgbouncer'], [...pathFolders(), '/usr/sbin'])[0],
  },
  mariadb: {
    title: 'MariaDB',
    install: '`apt-get install mariadb-server` or `brew install mariadb`',
    find: () => executables(['mariadbd'], [...pathFolders(), '/usr/sbin'])[0],
  },
  redis: {
    title: 'Redis',
    install: '`apt-get install redis-server` or `brew install redis`',
    find: () => executables(['redis-server'], pathFolders())[0],
  },
  nginx: {
    title: 'nginx',
    install: '`apt-get install nginx-light` or `brew install nginx`',
    find: () => executables(['nginx'], [...pathFolders(), '/usr/sbin'])[0],
  },
  chromium: {
    title: 'Chromium',
    install: '`apt-get install chromium`, or set CHROMIUM_PATH to a Chromium or Chrome',
    find: () =>
      process.env.CHROMIUM_PATH
        ? [process.env.CHROMIUM_PATH].find(isExecutable)
        : executables(['chromium', 'chromium-browser'], pathFolders())[0],
  },
};

export function isInstalled(program: Program): boolean {
  return PROGRAMS[program].find() !== undefined;
}

/** Says what is missing, and how to get it. */
export function missingMessage(program: Program): string {
  return `${PROGRAMS[program].title} was not found. To get it: ${PROGRAMS[program].install}.`;
}

export function pathOf(program: Program): string {
  const path = PROGRAMS[program].find();
  if (path === undefined) throw new Error(missingMessage(program));
  return path;
}

function pathFolders(): string[] {
  return (process.env.PATH ?? '').split(delimiter).filter(Boolean);
}

function debianPostgresFolders(): string[] {
  const versions = existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES) : [];
  return versions.toSorted((a, b) => Number(b) - Number(a)).map((version) => join(DEBIAN_POSTGRES, version, 'bin'));
}

function executables(names: string[], folders: string[]): string[] {
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).filter(isExecutable);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
