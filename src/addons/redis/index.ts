// Internal: the one Redis connection that add-ons share. They list `RedisModule` in their `dependencies`.
export { RedisConnection } from './redis-connection.ts';
export { RedisModule } from './redis-module.ts';
export { isReply, isTemporaryRefusal, permanentRefusal } from './replies.ts';
