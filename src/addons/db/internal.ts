// What other add-ons need for their own tables.
export { createOwnTable, isMissingTable, limitRows, retryOnConflict } from './own-tables.ts';
// What devtools needs to show queries.
export { observeQueries, type QueryObserver } from './query-observer.ts';
