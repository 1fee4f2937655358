import type { CreateTableBuilder, Expression, Kysely, SelectQueryBuilder } from 'kysely';

const MAX_CONFLICT_RETRIES = 3;

interface OwnTable {
  readonly table: CreateTableBuilder<string>;
  /** The type of a column for text of any length. */
  readonly longText: 'text' | Expression<unknown>;
}

/**
 * Starts the definition of one of Belfry's tables. On MySQL, `text` holds only 64 kB, and the database's defaults may
 * lack emoji, ignore case, or name an engine without transactions.
 */
export async function createOwnTable<Tables>(db: Kysely<Tables>, name: string): Promise<OwnTable> {
  // Kysely is an optional peer, and this file is loaded without it.
  const { MysqlAdapter, sql } = await import('kysely');
  const table = db.schema.createTable(name);
  if (!(db.getExecutor().adapter instanceof MysqlAdapter)) return { table, longText: 'text' };
  return {
    table: table.modifyEnd(sql`engine = InnoDB character set utf8mb4 collate utf8mb4_bin`),
    longText: sql`longtext`,
  };
}

/** Whether a query failed because this table, or by default any table, does not exist. */
export function isMissingTable(error: unknown, table: string = ''): boolean {
  if (!(error instanceof Error) || !error.message.includes(table)) return false;
  const { code } = error as { code?: unknown };
  if (code === '42P01' || code === 'ER_NO_SUCH_TABLE') return true;
  return /no such table|invalid object name/i.test(error.message);
}

/** Limits a select on any dialect. SQL Server has no LIMIT, and is the only dialect that supports OUTPUT. */
export function limitRows<Tables, Table extends keyof Tables, Row>(
  db: Kysely<Tables>,
  query: SelectQueryBuilder<Tables, Table, Row>,
  limit: number,
): SelectQueryBuilder<Tables, Table, Row> {
  return db.getExecutor().adapter.supportsOutput ? query.top(limit) : query.limit(limit);
}

/** Two instances that change one row can conflict: on PostgreSQL above `read committed`, and on MySQL in a deadlock. */
export async function retryOnConflict<Result>(query: () => Promise<Result>): Promise<Result> {
  for (let retries = 0; ; retries++) {
    try {
      return await query();
    } catch (error) {
      const { code } = error as { code?: string };
      if ((code !== '40001' && code !== 'ER_LOCK_DEADLOCK') || retries === MAX_CONFLICT_RETRIES) throw error;
    }
  }
}
