// What the session and queue add-ons need for their own tables.
export { createOwnTable, isMissingTable, limitRows } from './own-tables.ts';
// What devtools needs to show queries.
export { observeQueries, type QueryObserver } from './query-observer.ts';
