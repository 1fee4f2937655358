import type { Migration } from 'belfry/db';

// Never edit or rename a migration that you have published. Add another one below it.
export const migrations: Record<string, Migration> = {
  'create-notes': {
    up: (db) =>
      db.schema
        .createTable('{{table}}')
        .addColumn('id', 'integer', db.autoId)
        .addColumn('text', 'text', (column) => column.notNull())
        .execute(),
    down: (db) => db.schema.dropTable('{{table}}').execute(),
  },
};
