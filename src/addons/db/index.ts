// The entry `belfry/db`.
export { Database, type Migration, type Tables } from './database.ts';
export { DbModule } from './db-module.ts';
export { isForeignKeyViolation } from './foreign-key-violation.ts';
export type { Paged } from './paged.ts';
export { isUniqueViolation } from './unique-violation.ts';
