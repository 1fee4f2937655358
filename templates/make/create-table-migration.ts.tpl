import type { Migration } from 'belfry/db';
import type { Generated } from 'kysely';

declare module 'belfry/db' {
  interface Tables {
    {{table}}: { id: Generated<number>; name: string };
  }
}

export const {{identifier}}: Migration = {
  draft: true, // Remove this line when the migration is complete. It then runs once, and later edits have no effect.
  up: (db) =>
    db.schema
      .createTable('{{table}}')
      .addColumn('id', 'integer', db.autoId)
      .addColumn('name', 'varchar(255)', (column) => column.notNull())
      .execute(),
  down: (db) => db.schema.dropTable('{{table}}').execute(),
};
