import { BelfryError } from '../../index.ts';

/**
 * Rejects URLs that ioredis would misread: it takes a mistyped URL for a host name, and a mistyped database number for 0.
 * The error leaves the URL out, because it may contain a password.
 */
export function checkUrl(url: string): void {
  const problem = findProblem(url);
  if (problem === undefined) return;
  throw new BelfryError('BELFRY_INVALID_CONFIG', `redis.url, or REDIS_URL, ${problem}.`, {
    hint: "Write redis://[user:password@]host[:port][/db], rediss:// for TLS, or a socket's path. Percent-encode the password.",
  });
}

function findProblem(url: string): string | undefined {
  const isSocket = /^\/(?!\/)/.test(url);
  const absolute = url.startsWith('/') ? `redis:${url}` : url;
  if (!(isSocket || /^rediss?:\/\//.test(absolute)) || !URL.canParse(absolute)) return 'is no Redis URL';
  const { username, password, pathname, searchParams } = new URL(absolute);
  try {
    decodeURIComponent(`${username}:${password}`);
  } catch {
    return 'has a "%" in its user or password that is not percent-encoded';
  }
  const databases = [isSocket ? '' : pathname.slice(1), ...searchParams.getAll('db')];
  return databases.every((db) => /^\d{0,9}\/?$/.test(db)) ? undefined : 'has an invalid database number';
}
