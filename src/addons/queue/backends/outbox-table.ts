import type { Kysely } from 'kysely';
import type { Database, Migration } from '../../db/index.ts';
import { createOwnTable, limitRows, retryOnConflict } from '../../db/internal.ts';
import type { Job } from '../jobs/payload.ts';
import type { FailedJob, FailedJobs } from './failed-jobs.ts';

export const TABLE = 'belfry_outbox';
const MAX_ERROR_LENGTH = 2000;

interface Row extends Job {
  state: 'pending' | 'failed';
  /** The number of attempts started. A process claims a row by incrementing it. */
  attempts: number;
  /** In ms since 1970: the end of a backoff or of a claim, or the time of the last failure. */
  due_at: number;
  error: string | null;
}

export type StoredJob = Job & { readonly attempts: number };

export const OUTBOX_MIGRATIONS: Record<string, Migration> = {
  'create-outbox': {
    async up(db) {
      const { table, longText } = await createOwnTable(db, TABLE);
      await table
        .addColumn('id', 'varchar(64)', (column) => column.primaryKey())
        .addColumn('listener', 'text', (column) => column.notNull())
        .addColumn('payload', longText, (column) => column.notNull())
        .addColumn('state', 'varchar(16)', (column) => column.notNull())
        .addColumn('attempts', 'integer', (column) => column.notNull())
        .addColumn('due_at', 'bigint', (column) => column.notNull())
        .addColumn('error', 'text')
        .execute();
      await db.schema.createIndex(`${TABLE}_due`).on(TABLE).columns(['state', 'due_at']).execute();
    },
  },
};

/** The queries on the outbox. */
export class OutboxTable implements FailedJobs {
  readonly #db: Kysely<{ [TABLE]: Row }>;

  constructor(db: Database) {
    this.#db = db as unknown as Kysely<{ [TABLE]: Row }>;
  }

  async insert({ id, listener, payload }: Job, outcome: Partial<Row> & Pick<Row, 'due_at'>): Promise<void> {
    const row: Row = { id, listener, payload, state: 'pending', attempts: 0, error: null, ...outcome };
    await this.#db.insertInto(TABLE).values(row).execute();
  }

  due(limit: number): Promise<StoredJob[]> {
    const query = this.#db
      .selectFrom(TABLE)
      .select(['id', 'listener', 'payload', 'attempts'])
      .where('state', '=', 'pending')
      .where('due_at', '<=', Date.now())
      .orderBy('due_at');
    return limitRows(this.#db, query, limit).execute();
  }

  /** Updates the row, unless another process has claimed it since it was read. Returns whether it did. */
  async change({ id, attempts }: StoredJob, changes: Partial<Row>): Promise<boolean> {
    const query = this.#db
      .updateTable(TABLE)
      .set(changes)
      .where('id', '=', id)
      .where('state', '=', 'pending')
      .where('attempts', '=', attempts);
    const { numUpdatedRows } = await retryOnConflict(() => query.executeTakeFirstOrThrow());
    return numUpdatedRows > 0n;
  }

  async delete(jobs: readonly Job[]): Promise<void> {
    const ids = jobs.map(({ id }) => id);
    await retryOnConflict(() => this.#db.deleteFrom(TABLE).where('id', 'in', ids).execute());
  }

  async failed(): Promise<FailedJob[]> {
    const rows = await this.#db
      .selectFrom(TABLE)
      .select(['id', 'listener', 'attempts', 'due_at', 'error'])
      .where('state', '=', 'failed')
      .execute();
    return rows.map(({ due_at, error, ...job }) => ({ ...job, failedAt: Number(due_at), error: error ?? '' }));
  }

  async retry(id: string): Promise<boolean> {
    const { numUpdatedRows } = await this.#db
      .updateTable(TABLE)
      .set({ state: 'pending', attempts: 0, due_at: Date.now() })
      .where('id', '=', id)
      .where('state', '=', 'failed')
      .executeTakeFirstOrThrow();
    return numUpdatedRows > 0n;
  }

  async discard(id: string): Promise<boolean> {
    const query = this.#db.deleteFrom(TABLE).where('id', '=', id).where('state', '=', 'failed');
    return (await query.executeTakeFirstOrThrow()).numDeletedRows > 0n;
  }
}

/** Returns an error's message as text that every database can store. */
export function errorText(error: unknown): string {
  return (error as Error).message.slice(0, MAX_ERROR_LENGTH).replaceAll('\0', '\\0');
}
