import type { Redis } from 'ioredis';
import { isReply, type RedisConnection } from '../../redis/index.ts';

export const QUEUE_NAME = 'events';

export function queuePrefix(redis: RedisConnection): string {
  return `${redis.prefix}queue`;
}

/** BullMQ reads the server's version with INFO, which the common ACL `-@dangerous` forbids. It can skip that check. */
export async function allowsInfo(client: Redis): Promise<boolean> {
  try {
    await client.info('server');
    return true;
  } catch (error) {
    if (isReply(error) && error.message.startsWith('NOPERM')) return false;
    throw error;
  }
}
