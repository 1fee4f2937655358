import type { Migration } from 'belfry/db';

// Also add `{{column}}: string | null` to the type of `{{table}}` in the interface `Tables`.
export const {{identifier}}: Migration = {
  draft: true, // Remove this line when the migration is complete. It then runs once, and later edits have no effect.
  up: (db) => db.schema.alterTable('{{table}}').addColumn('{{column}}', 'text').execute(),
  down: (db) => db.schema.alterTable('{{table}}').dropColumn('{{column}}').execute(),
};
