import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { Redis } from 'ioredis';
import { onTestFinished } from 'vitest';
import { startRedis } from '../../support/redis.ts';

/** A client with every right, separate from the application's. */
export function adminClient(server) {
  const admin = new Redis(server.url).on('error', () => {});
  onTestFinished(() => admin.disconnect());
  return admin;
}

/** A Redis for one test, which may change its settings. `userUrl(...rules)` creates a user and returns its URL. */
export async function ownRedis() {
  const server = await startRedis();
  onTestFinished(() => server.close());
  const admin = adminClient(server);
  await admin.ping();
  async function userUrl(...rules) {
    await admin.acl('SETUSER', 'app', 'reset', 'on', '>hunter2', ...rules);
    return server.url.replace('//', '//app:hunter2@');
  }
  return { ...server, admin, userUrl };
}

/** Two servers behind one address. After a failover, new connections reach the standby and open ones stay where they are. */
export async function redisWithStandby() {
  const [first, standby] = [await ownRedis(), await ownRedis()];
  let primary = first;
  const links = [];
  const proxy = createServer((near) => {
    const far = connect(primary.port, '127.0.0.1');
    links.push([near, far]);
    near.pipe(far).pipe(near);
    near.on('error', () => {}).on('close', () => far.destroy());
    far.on('error', () => {}).on('close', () => near.destroy());
  }).listen(0, '127.0.0.1');
  await once(proxy, 'listening');
  onTestFinished(() => void proxy.close(links.flat().forEach((socket) => socket.destroy())));
  return {
    url: `redis://127.0.0.1:${proxy.address().port}`,
    first,
    standby,
    /** The old primary becomes a replica. */
    async failOver() {
      primary = standby;
      await first.admin.replicaof('127.0.0.1', standby.port);
    },
    /** The old primary stops responding, and its connections stay open. */
    vanish() {
      primary = standby;
      for (const [near, far] of links) far.unpipe(near.unpipe(far).resume());
    },
  };
}
