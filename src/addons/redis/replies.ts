import { BelfryError } from '../../index.ts';

// These patterns are not anchored: before version 7, Redis puts "ERR Error running script ..." before a script's error.
const TEMPORARY =
  /\b(?:LOADING|BUSY|READONLY|UNBLOCKED|OOM|MISCONF|MASTERDOWN|NOREPLICAS|TRYAGAIN|CLUSTERDOWN)\b|max number of clients/;
const NOT_PRIMARY = /\b(?:READONLY|UNBLOCKED|MASTERDOWN)\b/;

/** The replies that last until someone changes the URL or the server's settings, each with its fix. */
const PERMANENT: readonly (readonly [reply: RegExp, hint: string])[] = [
  [
    /^(?:WRONGPASS|NOAUTH|DENIED)\b|^ERR invalid password/,
    'Check the user and the password in REDIS_URL or redis.url. Percent-encode the password.',
  ],
  [
    /^NOPERM\b|user executing the script can't|ACL failure in script/,
    'Change the ACL of the Redis user. "+@all -@dangerous +info" is enough, on the keys that start with redis.prefix.',
  ],
  [
    /^ERR (?:DB index is out of range|invalid DB index)/,
    'Correct the database number at the end of REDIS_URL or redis.url. By default, Redis has the databases 0 to 15.',
  ],
  [
    /^(?:MOVED|CROSSSLOT)\b|not allowed in cluster mode/,
    'Redis Cluster is not supported. Use a server with one primary.',
  ],
  [
    /^ERR unknown command .(?:eval|evalsha|select|info|del|bzpopmin)\b|Unknown (?:\w+ )?command called from/i,
    'Use Redis 5 or later, and do not rename or disable the command. Sentinel is not supported.',
  ],
];

/** Whether Redis itself sent the error, as opposed to a failure of the connection. */
export function isReply(error: unknown): error is Error & { command?: { name: string } } {
  return error instanceof Error && error.name === 'ReplyError';
}

/** Whether Redis is running but cannot serve the command for now. */
export function isTemporaryRefusal(error: unknown): boolean {
  return isReply(error) && TEMPORARY.test(error.message);
}

/** Whether the server has become a replica, as the old primary does in a failover. */
export function isFromReplica(error: Error): boolean {
  return NOT_PRIMARY.test(error.message);
}

/** Returns an error that explains a refusal that retrying cannot fix, or `undefined` for any other failure. */
export function permanentRefusal(error: unknown): BelfryError | undefined {
  if (!isReply(error)) return undefined;
  const [, hint] = PERMANENT.find(([reply]) => reply.test(error.message)) ?? [];
  if (hint === undefined) return undefined;
  // The command's arguments may hold a password or a session, so they are cut off, and the reply is not the `cause`.
  const reply = error.message.replace(/, with args beginning.*/s, '');
  const command = error.command?.name.toUpperCase() ?? 'a command';
  return new BelfryError('BELFRY_REDIS_REFUSED', `Redis refused ${command}: ${reply}`, { hint });
}
