import type { Migration } from 'belfry/db';

export const {{identifier}}: Migration = {
  draft: true, // Remove this line when the migration is complete. It then runs once, and later edits have no effect.
  async up(db) {
    // await db.schema.createIndex('posts_by_title').on('posts').column('title').execute();
  },
  async down(db) {
    // Undo `up` here, for `belfry migrate --down`.
  },
};
