// What other add-ons need for their own tables.
export { createOwnTable, isMissingTable, limitRows, retryOnConflict } from './own-tables.ts';
