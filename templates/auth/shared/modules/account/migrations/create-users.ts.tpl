import type { Migration } from 'belfry/db';

export const createUsers: Migration = {
  up: (db) =>
    db.schema
      .createTable('users')
      .addColumn('id', 'integer', db.autoId)
      .addColumn('email', 'varchar(255)', (column) => column.notNull().unique())
      .addColumn('passwordHash', 'varchar(255)', (column) => column.notNull())
      .addColumn('resetTokenHash', 'varchar(64)', (column) => column.unique())
      .addColumn('resetExpiresAt', 'bigint')
      .execute(),
  down: (db) => db.schema.dropTable('users').execute(),
};
