import type { CompiledQuery, Kysely, SelectQueryBuilder } from 'kysely';
import { BelfryError, type Loop } from '../../../index.ts';
import type { Database, Migration } from '../../db/index.ts';
import { createOwnTable, isMissingTable, limitRows } from '../../db/internal.ts';
import { SessionStore, type SessionUpdate, type StoredPair, type StoredSession, withChanges } from './session-store.ts';

const TABLE = 'belfry_sessions';
const SWEEP_INTERVAL_MS = 10 * 60 * 1000;
/** A sweep deletes this many rows at a time, and pauses so that requests and other writers get their turn. */
const SWEEP_BATCH_SIZE = 500;
const SWEEP_PAUSE_MS = 10;

type Row = { id: string; fields: string; expires_at: number };
type Sessions = Kysely<{ [TABLE]: Row }>;

export const MIGRATIONS: Readonly<Record<string, Migration>> = {
  '001-sessions': {
    async up(db) {
      const { table, longText } = await createOwnTable(db, TABLE);
      await table
        .addColumn('id', 'varchar(64)', (column) => column.primaryKey())
        .addColumn('fields', longText, (column) => column.notNull())
        .addColumn('expires_at', 'bigint', (column) => column.notNull())
        .execute();
      await db.schema.createIndex(`${TABLE}_expiry`).on(TABLE).column('expires_at').execute();
    },
    down: (db) => db.schema.dropTable(TABLE).execute(),
  },
};

/** Keeps each session in one row, with SQL that every dialect has. */
export class DatabaseStore extends SessionStore {
  readonly #db: Database;
  readonly #sessions: Sessions;
  readonly #loop: Loop;
  #nextSweep = 0;
  /** Reads run for most requests, so their queries are compiled only once. */
  #singleQuery: CompiledQuery<Row> | undefined;
  #pairQuery: CompiledQuery<Row> | undefined;

  constructor(db: Database, loop: Loop) {
    super();
    this.#db = db;
    this.#sessions = db as unknown as Sessions;
    this.#loop = loop;
  }

  /**
   * Reads in the caller's transaction, if any. If each transaction waited for a second connection, the pool could run
   * out.
   */
  async read(id: string): Promise<StoredSession | undefined> {
    const { query, queryId, sql } = (this.#singleQuery ??= this.#select(id).compile());
    const running = this.#sessions.executeQuery<Row>({ query, queryId, sql, parameters: [id] });
    return findUnexpired((await running.catch(explainMissingTable)).rows, id);
  }

  /** Reads two records with one statement. */
  async readPair(first: string, second: string): Promise<StoredPair> {
    const { query, queryId, sql } = (this.#pairQuery ??= this.#select(first).unionAll(this.#select(second)).compile());
    try {
      const { rows } = await this.#sessions.executeQuery<Row>({ query, queryId, sql, parameters: [first, second] });
      return [findUnexpired(rows, first), findUnexpired(rows, second)];
    } catch (error) {
      return explainMissingTable(error);
    }
  }

  async create(id: string, { fields, expiresAt }: StoredSession): Promise<void> {
    const row = { id, fields: JSON.stringify(fields), expires_at: expiresAt };
    await this.#outsideTransaction(() => this.#sessions.insertInto(TABLE).values(row).execute());
    this.#sweepIfDue();
  }

  update(id: string, { changes, expiresAt, newId }: SessionUpdate): Promise<boolean> {
    const transaction = this.#sessions.transaction();
    // At a stricter default level, PostgreSQL would fail one of two overlapping requests. MySQL makes the second wait.
    const { supportsTransactionalDdl: needsLevel } = this.#sessions.getExecutor().adapter;
    return this.#outsideTransaction(() =>
      (needsLevel ? transaction.setIsolationLevel('read committed') : transaction).execute(async (sessions) => {
        // The renewal locks the row, so that no other request writes between the read and the write below.
        const { numUpdatedRows } = await sessions
          .updateTable(TABLE)
          .set({ expires_at: expiresAt })
          .where('id', '=', id)
          .where('expires_at', '>', Date.now())
          .executeTakeFirstOrThrow();
        if (numUpdatedRows === 0n) return false;
        if (newId === undefined && Object.keys(changes).length === 0) return true;
        const row = await sessions.selectFrom(TABLE).select('fields').where('id', '=', id).executeTakeFirstOrThrow();
        const fields = JSON.stringify(withChanges(parse(row.fields), changes));
        await sessions.updateTable(TABLE).set({ fields, id: newId }).where('id', '=', id).execute();
        return true;
      }),
    );
  }

  async destroy(id: string): Promise<void> {
    await this.#outsideTransaction(() => this.#sessions.deleteFrom(TABLE).where('id', '=', id).execute());
  }

  /**
   * Creates or replaces a record in the caller's transaction, if any. A change of password and the logout that goes with
   * it are then committed together, and on SQLite the write does not wait for its own caller.
   */
  async put(id: string, { fields, expiresAt }: StoredSession): Promise<void> {
    const row = { fields: JSON.stringify(fields), expires_at: expiresAt };
    await this.#upsert(id, row).catch(explainMissingTable);
  }

  #select(id: string): SelectQueryBuilder<{ [TABLE]: Row }, typeof TABLE, Row> {
    return this.#sessions.selectFrom(TABLE).select(['id', 'fields', 'expires_at']).where('id', '=', id);
  }

  /** One statement where the dialect has one. An insert that fails and an update would deadlock on MySQL. */
  async #upsert(id: string, row: { fields: string; expires_at: number }): Promise<unknown> {
    const { MysqlAdapter } = await import('kysely');
    const { adapter } = this.#sessions.getExecutor();
    const insert = this.#sessions.insertInto(TABLE).values({ id, ...row });
    if (adapter instanceof MysqlAdapter) return insert.onDuplicateKeyUpdate(row).execute();
    if (!adapter.supportsOutput)
      return insert.onConflict((conflict) => conflict.column('id').doUpdateSet(row)).execute();
    const updated = await this.#sessions.updateTable(TABLE).set(row).where('id', '=', id).executeTakeFirstOrThrow();
    return updated.numUpdatedRows > 0n || insert.execute();
  }

  /** Runs a write outside the application's transaction, so that a rollback does not undo it. */
  #outsideTransaction<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.#db.outsideTransaction(work).catch(explainMissingTable);
  }

  /** Deletes expired sessions. It is called when a session is created, so an idle application runs no timer. */
  #sweepIfDue(): void {
    if (Date.now() < this.#nextSweep) return;
    this.#nextSweep = Date.now() + SWEEP_INTERVAL_MS;
    const deleteExpiredSessions = async (): Promise<void> => {
      const now = Date.now();
      const expired = this.#sessions.selectFrom(TABLE).select('id').where('expires_at', '<=', now);
      const ids = (await limitRows(this.#sessions, expired, SWEEP_BATCH_SIZE).execute()).map(({ id }) => id);
      if (ids.length === 0) return;
      await this.#sessions.deleteFrom(TABLE).where('id', 'in', ids).where('expires_at', '<=', now).execute();
      if (ids.length === SWEEP_BATCH_SIZE) this.#loop.after(SWEEP_PAUSE_MS, deleteExpiredSessions);
    };
    this.#loop.nextTick(deleteExpiredSessions);
  }
}

function findUnexpired(rows: readonly Row[], id: string): StoredSession | undefined {
  const row = rows.find((each) => each.id === id);
  const expiresAt = Number(row?.expires_at);
  return expiresAt > Date.now() ? { fields: parse(row!.fields), expiresAt } : undefined;
}

/** A damaged row is read as having no fields. Without the header field, it counts as no session. */
function parse(text: string): StoredSession['fields'] {
  try {
    return Object(JSON.parse(text)) as StoredSession['fields'];
  } catch {
    return {};
  }
}

function explainMissingTable(cause: unknown): never {
  if (!isMissingTable(cause, TABLE)) throw cause;
  throw new BelfryError('BELFRY_SESSION_NO_STORE', `The database has no table ${TABLE} yet.`, {
    hint: 'Run "belfry migrate", or set db.migrateOnBoot.',
    cause,
  });
}
