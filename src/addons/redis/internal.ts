// Exports the module without `RedisConnection`, whose types need ioredis. Public declarations import this file, so
// that the config section `redis` is typed even if ioredis is not installed.
export { RedisModule } from './redis-module.ts';
