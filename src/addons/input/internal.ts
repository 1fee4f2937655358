// What `belfry/api` shares with this add-on.
export { queryNames } from './query-names.ts';
export { isSchema, runSchema } from './validate.ts';
