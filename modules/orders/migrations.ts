import type { Migration } from 'belfry/db';

export const migrations: Record<string, Migration> = {
  'create-orders': {
    async up(db) {
      await db.schema
        .createTable('orders')
        .addColumn('id', 'integer', db.autoId)
        .addColumn('userId', 'integer', (column) => column.notNull().references('users.id'))
        .addColumn('cartId', 'text', (column) => column.notNull())
        .addColumn('totalCents', 'bigint', (column) => column.notNull())
        .addColumn('note', 'text', (column) => column.notNull())
        .addColumn('placedAt', 'text', (column) => column.notNull())
        .addUniqueConstraint('one_order_per_cart', ['userId', 'cartId'])
        .execute();
      await db.schema
        .createTable('order_lines')
        .addColumn('orderId', 'integer', (column) => column.notNull().references('orders.id'))
        // There is no foreign key, because the order line must remain when the product is deleted.
        .addColumn('productId', 'integer', (column) => column.notNull())
        .addColumn('name', 'text', (column) => column.notNull())
        .addColumn('priceCents', 'integer', (column) => column.notNull())
        .addColumn('quantity', 'integer', (column) => column.notNull())
        .addPrimaryKeyConstraint('order_lines_key', ['orderId', 'productId'])
        .execute();
    },
    async down(db) {
      await db.schema.dropTable('order_lines').execute();
      await db.schema.dropTable('orders').execute();
    },
  },
};
