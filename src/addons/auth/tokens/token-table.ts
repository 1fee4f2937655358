import { createHash } from 'node:crypto';
import type { Kysely } from 'kysely';
import { BelfryError } from '../../../index.ts';
import type { Database, Migration } from '../../db/index.ts';
import { createOwnTable, isMissingTable } from '../../db/internal.ts';
import type { User } from '../access/user-provider.ts';

const TABLE = 'belfry_access_tokens';

interface Row {
  id: string;
  hash: string;
  /** The hash of the user's id as text. It can be indexed and compared exactly on every database, whatever the id is. */
  user_key: string;
  /** JSON, so that a number stays a number. */
  user_id: string;
  name: string;
  /** A JSON list. */
  resources: string | null;
  created_at: number;
  expires_at: number | null;
  last_used_at: number | null;
}

/** A token as it is stored. Times are in milliseconds since 1970. */
export interface StoredToken {
  readonly id: string;
  readonly hash: string;
  readonly userId: User['id'];
  readonly name: string;
  readonly resources: readonly string[] | undefined;
  readonly createdAt: number;
  readonly expiresAt: number | undefined;
  readonly lastUsedAt: number | undefined;
}

export const TOKEN_MIGRATIONS: Readonly<Record<string, Migration>> = {
  '001-access-tokens': {
    async up(db) {
      const { table, longText } = await createOwnTable(db, TABLE);
      await table
        .addColumn('id', 'varchar(64)', (column) => column.primaryKey())
        .addColumn('hash', 'varchar(255)', (column) => column.notNull())
        .addColumn('user_key', 'varchar(64)', (column) => column.notNull())
        .addColumn('user_id', 'text', (column) => column.notNull())
        .addColumn('name', 'text', (column) => column.notNull())
        .addColumn('resources', longText)
        .addColumn('created_at', 'bigint', (column) => column.notNull())
        .addColumn('expires_at', 'bigint')
        .addColumn('last_used_at', 'bigint')
        .execute();
      await db.schema.createIndex(`${TABLE}_user`).on(TABLE).column('user_key').execute();
    },
    down: (db) => db.schema.dropTable(TABLE).execute(),
  },
};

/** The queries on the table of access tokens. They join the caller's transaction. */
export class TokenTable {
  readonly #db: Kysely<{ [TABLE]: Row }>;

  constructor(db: Database) {
    this.#db = db as unknown as Kysely<{ [TABLE]: Row }>;
  }

  async insert({
    id,
    hash,
    userId,
    name,
    resources,
    createdAt,
    expiresAt,
  }: Omit<StoredToken, 'lastUsedAt'>): Promise<void> {
    const row: Row = {
      id,
      hash,
      user_key: keyOf(userId),
      user_id: JSON.stringify(userId),
      name,
      resources: resources === undefined ? null : JSON.stringify(resources),
      created_at: createdAt,
      expires_at: expiresAt ?? null,
      last_used_at: null,
    };
    await this.#db.insertInto(TABLE).values(row).execute().catch(explainMissingTable);
  }

  async find(id: string): Promise<StoredToken | undefined> {
    const row = await this.#db
      .selectFrom(TABLE)
      .selectAll()
      .where('id', '=', id)
      .executeTakeFirst()
      .catch(explainMissingTable);
    return row && fromRow(row);
  }

  /** Returns the user's tokens, oldest first. Expired ones are included. */
  async ofUser(userId: User['id']): Promise<StoredToken[]> {
    const query = this.#db.selectFrom(TABLE).selectAll().where('user_key', '=', keyOf(userId));
    return (await query.orderBy('created_at').orderBy('id').execute().catch(explainMissingTable)).map(fromRow);
  }

  async noteUse(id: string, time: number): Promise<void> {
    await this.#db.updateTable(TABLE).set({ last_used_at: time }).where('id', '=', id).execute();
  }

  /** Returns whether the token existed. With `userId`, it deletes only a token of that user. */
  async delete(id: string, userId?: User['id']): Promise<boolean> {
    const byId = this.#db.deleteFrom(TABLE).where('id', '=', id);
    const query = userId === undefined ? byId : byId.where('user_key', '=', keyOf(userId));
    return (await query.executeTakeFirstOrThrow().catch(explainMissingTable)).numDeletedRows > 0n;
  }

  async deleteAllOf(userId: User['id']): Promise<void> {
    await this.#db.deleteFrom(TABLE).where('user_key', '=', keyOf(userId)).execute().catch(explainMissingTable);
  }
}

function keyOf(userId: User['id']): string {
  return createHash('sha256').update(String(userId)).digest('hex');
}

/** Some drivers return a `bigint` column as text. */
function fromRow(row: Row): StoredToken {
  return {
    id: row.id,
    hash: row.hash,
    userId: JSON.parse(row.user_id) as User['id'],
    name: row.name,
    resources: row.resources === null ? undefined : (JSON.parse(row.resources) as string[]),
    createdAt: Number(row.created_at),
    expiresAt: row.expires_at === null ? undefined : Number(row.expires_at),
    lastUsedAt: row.last_used_at === null ? undefined : Number(row.last_used_at),
  };
}

function explainMissingTable(cause: unknown): never {
  if (!isMissingTable(cause, TABLE)) throw cause;
  throw new BelfryError('BELFRY_NO_TOKEN_TABLE', `The database has no table ${TABLE} yet.`, {
    hint: 'Run "belfry migrate", or set db.migrateOnBoot.',
    cause,
  });
}
