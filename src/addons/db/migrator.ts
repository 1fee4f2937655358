import type { Kysely } from 'kysely';
import { Application, BelfryError, HttpError, ModuleManager, type ServiceManager } from '../../index.ts';
import type { AmbientDatabase } from './ambient-database.ts';
import { Database, type Migration } from './database.ts';
import type { Settings } from './drivers/driver-contract.ts';
import { createOwnTable } from './own-tables.ts';

const TABLE = 'belfry_migrations';
/** The version of that table's rows. */
const FORMAT = 1;
const MIGRATION_SETTINGS: Settings = { isMigration: true };

interface AppliedRow {
  module: string;
  name: string;
  /** The migration's position among those of its module, in the order in which they ran. */
  step: number;
  applied_at: string;
  version: number;
}

type History = Kysely<{ [TABLE]: AppliedRow }>;

/** What a failure undoes: the whole migration, only what came after its latest DDL statement, or nothing. */
type Rollback = 'all' | 'since DDL' | 'nothing';

const AFTER_FAILURE: Record<Rollback, string> = {
  all: 'Its transaction was rolled back. Mend it and run: belfry migrate',
  'since DDL':
    'This database commits at every change to the schema, so part of the migration may remain. ' +
    'Its record is unchanged. Undo that part or make the migration skip it, and run the command again.',
  nothing:
    'It ran without a transaction, so part of it may remain. ' +
    'Its record is unchanged. Undo that part or make the migration skip it, and run the command again.',
};

export interface Step {
  readonly module: string;
  readonly name: string;
  readonly migration: Migration;
}

/** Runs each module's migrations, and records them per module. */
export class Migrator {
  readonly #db: AmbientDatabase;
  readonly #steps: readonly Step[];

  constructor(services: ServiceManager) {
    this.#db = services.get(Database) as AmbientDatabase;
    const migrations = services.get(Application).config.db?.migrations ?? {};
    const modules = new Set([
      ...services.get(ModuleManager).modules.map(({ name }) => name),
      ...Object.keys(migrations),
    ]);
    this.#steps = [...modules].flatMap((module) =>
      Object.entries(migrations[module] ?? {})
        .filter(([, migration]) => migration !== null)
        .map(([name, migration]) => ({ module, name, migration })),
    );
  }

  get hasMigrations(): boolean {
    return this.#steps.length > 0;
  }

  /** The migrations that do not run yet, as `module: name`. */
  get drafts(): string[] {
    return this.#steps.flatMap(({ module, name, migration }) => (migration.draft === true ? `${module}: ${name}` : []));
  }

  /** Returns every migration in running order, with the time at which it ran. */
  async status(): Promise<(Step & { appliedAt: string | undefined })[]> {
    const read = (history: History): Promise<AppliedRow[]> => history.selectFrom(TABLE).selectAll().execute();
    // Only the first run needs the lock and a write, so an application that is up to date boots on a read-only database.
    const applied = await read(this.#db as unknown as History).catch(async () =>
      this.#locked(await this.#rollbackOf(), async (history) => {
        await createHistoryTable(history);
        return read(history);
      }),
    );
    return this.#steps.map((step) => ({
      ...step,
      appliedAt: applied.find(({ module, name }) => module === step.module && name === step.name)?.applied_at,
    }));
  }

  /** Runs the pending migrations. Each is checked again under the lock, because another instance may have run it. */
  async up(onApplied?: (step: Step) => void, signal?: AbortSignal): Promise<void> {
    for (const step of await this.status()) {
      if (step.appliedAt !== undefined || step.migration.draft === true || signal?.aborted) continue;
      const { module, name, migration } = step;
      const hasRun = await this.#attempt(step, async (history, rollback) => {
        const applied = await appliedMigrations(history, module);
        if (applied.some((each) => each.name === name)) return false;
        const row = {
          module,
          name,
          step: (applied[0]?.step ?? 0) + 1,
          applied_at: new Date().toISOString(),
          version: FORMAT,
        };
        const record = (): Promise<unknown> => history.insertInto(TABLE).values(row).execute();
        await runAndRecord(rollback, () => migration.up(this.#db), record);
        return true;
      });
      if (hasRun) onApplied?.(step);
    }
  }

  /** Undoes the module's latest migration, if it has run any. */
  async down(module: string): Promise<Step | undefined> {
    const steps = (await this.status()).filter((step) => step.module === module);
    if (steps.length === 0) {
      throw new BelfryError('BELFRY_MIGRATION_FAILED', `No module "${module}" has migrations.`, {
        spelling: { given: module, known: this.#steps.map((step) => step.module) },
        hint: 'Run: belfry migrate --status',
      });
    }
    const [latest] = await appliedMigrations(this.#db as unknown as History, module);
    if (latest === undefined) return undefined;
    const step = steps.find(({ name }) => name === latest.name);
    if (typeof step?.migration.down !== 'function')
      throw new BelfryError('BELFRY_MIGRATION_FAILED', `The migration "${latest.name}" of ${module} has no "down".`);
    return this.#attempt(step, async (history, rollback) => {
      if (!(await appliedMigrations(history, module)).some(({ name }) => name === step.name)) return undefined;
      const record = (): Promise<unknown> =>
        history.deleteFrom(TABLE).where('module', '=', module).where('name', '=', step.name).execute();
      await runAndRecord(rollback, () => step.migration.down!(this.#db), record);
      return step;
    });
  }

  async #attempt<Result>(step: Step, work: (history: History, rollback: Rollback) => Promise<Result>): Promise<Result> {
    const { module, name, migration } = step;
    const rollback = await this.#rollbackOf(migration);
    try {
      return await this.#locked(rollback, (history) => work(history, rollback));
    } catch (cause) {
      // The 503 of an outage hides its reason from clients.
      const error = cause instanceof HttpError && cause.cause instanceof Error ? cause.cause : cause;
      const reason = error instanceof Error ? error.message : String(error);
      throw new BelfryError('BELFRY_MIGRATION_FAILED', `The migration "${name}" of ${module} failed: ${reason}`, {
        hint: AFTER_FAILURE[rollback],
        cause,
      });
    }
  }

  async #rollbackOf(migration?: Migration): Promise<Rollback> {
    if (migration?.transaction === false) return 'nothing';
    const { SqliteAdapter } = await import('kysely');
    const { adapter } = this.#db.getExecutor();
    // SQLite rolls DDL back, although Kysely's adapter says otherwise.
    return adapter.supportsTransactionalDdl || adapter instanceof SqliteAdapter ? 'all' : 'since DDL';
  }

  /** A transaction can hold the migration lock only if it lasts for the whole migration. */
  #locked<Result>(rollback: Rollback, work: (history: History) => Promise<Result>): Promise<Result> {
    const db = this.#db;
    const run = (): Promise<Result> =>
      rollback === 'nothing'
        ? work(db as unknown as History)
        : db.transactionWith(MIGRATION_SETTINGS).execute((transaction) => work(transaction as unknown as History));
    return rollback === 'all' ? run() : (db.driver.withMigrationLock?.(run) ?? run());
  }
}

/**
 * Where a failure undoes everything, the record comes first: its row blocks a second instance, even with a custom
 * dialect that has no lock. Elsewhere it comes last, so that a failed migration is not recorded.
 */
async function runAndRecord(rollback: Rollback, run: () => unknown, record: () => Promise<unknown>): Promise<void> {
  for (const action of rollback === 'all' ? [record, run] : [run, record]) await action();
}

/** Returns the module's applied migrations, latest first. */
function appliedMigrations(history: History, module: string): Promise<AppliedRow[]> {
  return history.selectFrom(TABLE).selectAll().where('module', '=', module).orderBy('step', 'desc').execute();
}

async function createHistoryTable(history: History): Promise<void> {
  const table = (await createOwnTable(history, TABLE)).table
    .addColumn('module', 'varchar(255)', (column) => column.notNull())
    .addColumn('name', 'varchar(255)', (column) => column.notNull())
    .addColumn('step', 'integer', (column) => column.notNull())
    .addColumn('applied_at', 'varchar(32)', (column) => column.notNull())
    .addColumn('version', 'integer', (column) => column.notNull())
    .addPrimaryKeyConstraint(`${TABLE}_key`, ['module', 'name']);
  if (history.getExecutor().adapter.supportsCreateIfNotExists) await table.ifNotExists().execute();
  else if (!(await history.introspection.getTables()).some(({ name }) => name === TABLE)) await table.execute();
}
