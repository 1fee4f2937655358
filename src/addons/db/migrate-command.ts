import { type Command, type CommandInput, inject, injectable } from '../../index.ts';
import { Migrator } from './migrator.ts';

/** `belfry migrate`. */
@injectable()
export class MigrateCommand implements Command {
  readonly #migrator: Migrator;

  constructor(@inject(Migrator) migrator: Migrator) {
    this.#migrator = migrator;
  }

  async run({ options, signal }: CommandInput): Promise<number> {
    if (options.status) {
      for (const { module, name, migration, appliedAt } of await this.#migrator.status())
        console.log(
          `${(appliedAt ?? (migration.draft === true ? 'draft' : 'pending')).padEnd(24)}  ${module}: ${name}`,
        );
    } else if (typeof options.down === 'string') {
      const step = await this.#migrator.down(options.down);
      console.log(step ? `Undid ${step.module}: ${step.name}` : `${options.down} has no migration to undo.`);
    } else {
      await this.#migrator.up(({ module, name }) => console.log(`Migrated ${module}: ${name}`), signal);
      if (signal.aborted) return 1;
      const { drafts } = this.#migrator;
      for (const draft of drafts) console.log(`Skipped ${draft}, which has "draft: true".`);
      if (drafts.length === 0) console.log('The database is up to date.');
    }
    return 0;
  }
}
