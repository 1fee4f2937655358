import { statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import type { Logger } from '../../index.ts';
import { writeAtomically } from './build.ts';
import { compile, CompileError, type Stylesheet } from './compile.ts';

/** NaN equals no timestamp, so the next check treats the file as changed. */
const UNKNOWN_TIME = Number.NaN;

/** Keeps one stylesheet's output up to date, with one build at a time. */
export class LiveStylesheet {
  readonly sheet: Stylesheet;
  /** Why the last build failed. */
  failure: string | undefined;
  readonly #logger: Logger;
  /**
   * The modification time of each file in the last build, including the output. Any difference counts as a change,
   * because a file that is restored from a backup can be older.
   */
  #modified = new Map<string, number | undefined>();
  #building: Promise<void> | undefined;

  constructor(sheet: Stylesheet, logger: Logger) {
    this.sheet = sheet;
    this.#logger = logger;
    // Force a first build, because the imports of the source are not known until it is compiled.
    this.#modified.set(sheet.source, UNKNOWN_TIME);
  }

  /**
   * Rebuilds if a file has changed. Returns a promise only if there is a build to wait for. With `retry`, a failed
   * build always runs again, because a missing import may exist now.
   */
  refresh(retry: boolean): Promise<void> | undefined {
    // The running build may have read its files before the latest edit, so check again when it ends.
    if (this.#building) return this.#building.then(() => this.refresh(false));
    const hasChanged = [...this.#modified].some(([file, time]) => modifiedAt(file) !== time);
    if (!hasChanged && !(retry && this.failure !== undefined)) return undefined;
    return (this.#building = this.#build().finally(() => (this.#building = undefined)));
  }

  /** Reads the output file. A failed build does not change that file. */
  lastGood(): Promise<string | undefined> {
    return readFile(this.sheet.destination, 'utf8').catch(() => undefined);
  }

  async #build(): Promise<void> {
    const { source, destination } = this.sheet;
    const started = Date.now() + 1;
    const before = new Map([...this.#modified.keys()].map((file) => [file, modifiedAt(file)]));
    const timeWhenRead = (file: string): [string, number | undefined] => {
      const time = modifiedAt(file);
      return [file, before.has(file) ? before.get(file) : (time ?? 0) > started ? UNKNOWN_TIME : time];
    };
    try {
      const { css, imports } = await compile(this.sheet);
      this.#modified = new Map([source, ...imports].map(timeWhenRead));
      const written = modifiedAt(destination) ?? 0;
      const isNewest = [...this.#modified.values()].every((time) => time! <= written);
      if (!isNewest || css !== (await this.lastGood())) await writeAtomically(destination, css);
      this.#modified.set(destination, modifiedAt(destination));
      this.failure = undefined;
      this.#logger.info('Compiled a stylesheet', { source, destination });
    } catch (error) {
      this.#modified = new Map(
        [...before.keys(), error instanceof CompileError ? error.file : source].map(timeWhenRead),
      );
      const { message } = error as Error;
      if (message !== this.failure) this.#logger.error(message);
      this.failure = message;
    }
  }
}

function modifiedAt(file: string): number | undefined {
  try {
    return statSync(file, { throwIfNoEntry: false })?.mtimeMs;
  } catch {
    // Treat an unreadable path as missing. The build then reports the cause.
    return undefined;
  }
}
