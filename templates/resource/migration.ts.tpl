%% const keys = [...(isOwned ? [['ownerId', 'users']] : []), ...references.map((field) => [field.name, field.target.table])];
import type { Migration } from 'belfry/db';

export const create{{pluralTitle.replace(/ (.)/g, (_, letter) => letter.toUpperCase())}}: Migration = {
  async up(db) {
    await db.schema
      .createTable('{{table}}')
      .addColumn('id', 'integer', db.autoId)
%% if (isOwned) {
      .addColumn('ownerId', 'integer', (column) => column.notNull())
%% }
%% for (const field of fields) {
      .addColumn({{field.column}})
%% }
%% for (const [column, other] of keys) {
      .addForeignKeyConstraint('{{table}}_{{column}}_fk', ['{{column}}'], '{{other}}', ['id'])
%% }
      .execute();
%% for (const [column] of keys) {
    await db.schema.createIndex('{{table}}_by_{{column}}').on('{{table}}').column('{{column}}').execute();
%% }
  },
  down: (db) => db.schema.dropTable('{{table}}').execute(),
};
