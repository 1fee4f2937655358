import type { Kysely } from 'kysely';
import { Application, BelfryError, ModuleManager, type ServiceManager } from '../../index.ts';
import type { AmbientDatabase } from './ambient-database.ts';
import { Database, type Migration } from './database.ts';
import type { Settings } from './drivers/driver-contract.ts';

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

  /** Returns every migration in running order, with the time at which it ran. */
  async status(): Promise<(Step & { appliedAt: string | undefined })[]> {
    const applied = await this.#locked(async (history) => {
      await createHistoryTable(history);
      return history.selectFrom(TABLE).selectAll().execute();
    });
    return this.#steps.map((step) => ({
      ...step,
      appliedAt: applied.find(({ module, name }) => module === step.module && name === step.name)?.applied_at,
    }));
  }

  /** Runs the pending migrations. Each is checked again under the lock, because another instance may have run it. */
  async up(onApplied?: (step: Step) => void, signal?: AbortSignal): Promise<void> {
    for (const step of await this.status()) {
      if (step.appliedAt !== undefined || signal?.aborted) continue;
      const { module, name, migration } = step;
      const hasRun = await this.#attempt(step, async (history) => {
        const applied = await appliedMigrations(history, module);
        if (applied.some((each) => each.name === name)) return false;
        const row = {
          module,
          name,
          step: (applied[0]?.step ?? 0) + 1,
          applied_at: new Date().toISOString(),
          version: FORMAT,
        };
        await history.insertInto(TABLE).values(row).execute();
        await migration.up(this.#db);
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
    return this.#attempt(step, async (history) => {
      const { numDeletedRows } = await history
        .deleteFrom(TABLE)
        .where('module', '=', module)
        .where('name', '=', step.name)
        .executeTakeFirstOrThrow();
      if (numDeletedRows === 0n) return undefined;
      await step.migration.down!(this.#db);
      return step;
    });
  }

  async #attempt<Result>({ module, name }: Step, work: (history: History) => Promise<Result>): Promise<Result> {
    try {
      return await this.#locked(work);
    } catch (cause) {
      const reason = cause instanceof Error ? cause.message : String(cause);
      throw new BelfryError('BELFRY_MIGRATION_FAILED', `The migration "${name}" of ${module} failed: ${reason}`, {
        hint: 'Its transaction was rolled back. Mend it and run: belfry migrate',
        cause,
      });
    }
  }

  #locked<Result>(work: (history: History) => Promise<Result>): Promise<Result> {
    return this.#db
      .transactionWith(MIGRATION_SETTINGS)
      .execute((transaction) => work(transaction as unknown as History));
  }
}

/** Returns the module's applied migrations, latest first. */
function appliedMigrations(history: History, module: string): Promise<AppliedRow[]> {
  return history.selectFrom(TABLE).selectAll().where('module', '=', module).orderBy('step', 'desc').execute();
}

async function createHistoryTable(history: History): Promise<void> {
  const table = history.schema
    .createTable(TABLE)
    .addColumn('module', 'varchar(255)', (column) => column.notNull())
    .addColumn('name', 'varchar(255)', (column) => column.notNull())
    .addColumn('step', 'integer', (column) => column.notNull())
    .addColumn('applied_at', 'varchar(32)', (column) => column.notNull())
    .addColumn('version', 'integer', (column) => column.notNull())
    .addPrimaryKeyConstraint(`${TABLE}_key`, ['module', 'name']);
  if (history.getExecutor().adapter.supportsCreateIfNotExists) await table.ifNotExists().execute();
  else if (!(await history.introspection.getTables()).some(({ name }) => name === TABLE)) await table.execute();
}
