import type { ExpressionBuilder, Expression, Kysely, SqlBool } from 'kysely';
import { BelfryError } from '../../../index.ts';
import { type Database, isUniqueViolation, type Migration } from '../../db/index.ts';
import { createOwnTable, isMissingTable, retryOnConflict } from '../../db/internal.ts';
import type { Claim, Lease, TickStore } from './tick-store.ts';

const TABLE = 'belfry_schedules';

/** Times are in ms since 1970. */
interface Row {
  name: string;
  last_tick: number;
  owner: string;
  lease_until: number;
}

type Tables = { [TABLE]: Row };
type Condition = (where: ExpressionBuilder<Tables, typeof TABLE>) => Expression<SqlBool>;

export const SCHEDULE_MIGRATIONS: Record<string, Migration> = {
  'create-schedules': {
    async up(db) {
      const { table } = await createOwnTable(db, TABLE);
      await table
        .addColumn('name', 'varchar(190)', (column) => column.primaryKey())
        .addColumn('last_tick', 'bigint', (column) => column.notNull())
        .addColumn('owner', 'varchar(64)', (column) => column.notNull())
        .addColumn('lease_until', 'bigint', (column) => column.notNull())
        .execute();
    },
    down: (db) => db.schema.dropTable(TABLE).execute(),
  },
};

/** Keeps each schedule in a row. Every change is one conditional update, so it needs no lock and no transaction. */
export class DatabaseStore implements TickStore {
  readonly #db: Kysely<Tables>;

  constructor(db: Database) {
    this.#db = db as unknown as Kysely<Tables>;
  }

  async lastTick(name: string, now: number): Promise<number> {
    return Number((await this.#row(name, now)).last_tick);
  }

  async claim({ name, owner, ms }: Lease, tick: number | undefined): Promise<Claim> {
    const row = await this.#row(name, (tick ?? Date.now()) - 1);
    const lease = { owner, lease_until: Date.now() + ms };
    const isFree: Condition = (where) => where('lease_until', '<=', Date.now());
    if (tick === undefined) return (await this.#update(name, lease, isFree)) ? 'won' : 'busy';

    const isNew: Condition = (where) => where('last_tick', '<', tick);
    if (row.owner === owner) {
      await this.#update(name, { last_tick: tick }, isNew);
      return (await this.extend({ name, owner, ms }, ms)) ? 'won' : 'taken';
    }
    if (Number(row.last_tick) >= tick) return 'taken';
    if (await this.#update(name, { ...lease, last_tick: tick }, (where) => where.and([isNew(where), isFree(where)])))
      return 'won';
    return (await this.#update(name, { last_tick: tick }, isNew)) ? 'busy' : 'taken';
  }

  extend({ name, owner }: Lease, ms: number): Promise<boolean> {
    // An ended lease is free for every instance, even for one whose clock is behind.
    return this.#update(name, { lease_until: ms === 0 ? 0 : Date.now() + ms }, (where) => where('owner', '=', owner));
  }

  async #update(name: string, changes: Partial<Row>, condition: Condition): Promise<boolean> {
    const query = this.#db.updateTable(TABLE).set(changes).where('name', '=', name).where(condition);
    return (await retryOnConflict(() => query.executeTakeFirstOrThrow())).numUpdatedRows > 0n;
  }

  /** Reads a schedule's row, and creates it if there is none. */
  async #row(name: string, lastTick: number): Promise<Row> {
    try {
      const query = this.#db.selectFrom(TABLE).selectAll().where('name', '=', name);
      const row = await query.executeTakeFirst();
      if (row !== undefined) return row;
      const insert = this.#db.insertInto(TABLE).values({ name, last_tick: lastTick, owner: '', lease_until: 0 });
      await retryOnConflict(() => insert.execute()).catch((error: unknown) => {
        if (!isUniqueViolation(error)) throw error;
      });
      return await query.executeTakeFirstOrThrow();
    } catch (cause) {
      if (!isMissingTable(cause, TABLE)) throw cause;
      throw new BelfryError(
        'BELFRY_SCHEDULE_NO_TABLE',
        `No schedule can run, because the table ${TABLE} does not exist.`,
        {
          hint: 'Run: belfry migrate',
          cause,
        },
      );
    }
  }
}
