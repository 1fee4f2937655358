// The entry `belfry/live`.
export { LiveModule } from './live-module.ts';
