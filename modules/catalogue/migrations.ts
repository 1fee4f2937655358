import { sql } from 'kysely';
import type { Migration } from 'belfry/db';
import { SAMPLE_PRODUCTS } from './sample-products.ts';

export const migrations: Record<string, Migration> = {
  'create-products': {
    up: (db) =>
      db.schema
        .createTable('products')
        .addColumn('id', 'integer', db.autoId)
        .addColumn('name', 'text', (column) => column.notNull())
        .addColumn('description', 'text', (column) => column.notNull())
        .addColumn('priceCents', 'integer', (column) => column.notNull())
        .addColumn('stock', 'integer', (column) => column.notNull().check(sql`stock >= 0`))
        .execute(),
    down: (db) => db.schema.dropTable('products').execute(),
  },
  // A migration runs only once, even if several instances start. So deleted sample products do not come back.
  'add-sample-products': {
    up: (db) => db.insertInto('products').values(SAMPLE_PRODUCTS).execute(),
  },
};
