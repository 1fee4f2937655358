import { type FSWatcher, readdirSync, type Stats, statSync, watch } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { messageOf } from '../../errors/index.ts';
import { warn } from '../output/terminal.ts';

const SOURCE = /\.(?:[cm]?[jt]sx?|json|ya?ml)$/i;
const TEST = /\.(?:test|spec)\.\w+$/;
const IGNORED_AT_ROOT = ['build', 'coverage', 'data', 'public', 'test', 'vendor'];
/** One save in an editor causes several events, and a git checkout causes many. They are handled together. */
const BATCH_MS = 60;

/**
 * Reports changes to an application's code and config. It watches folders and not files, because an editor that saves
 * by renaming leaves a file watcher on the old file. Any event starts a new scan, which is compared with the previous
 * one. chokidar does not fit here: after a folder is deleted and created again at once, it misses new files in that
 * folder.
 */
export class SourceWatcher {
  readonly #root: string;
  readonly #onChange: (file: string) => void;
  readonly #ignored: Set<string>;
  readonly #watchers = new Map<string, FSWatcher | undefined>();
  #versions: Map<string, string>;
  #timer: NodeJS.Timeout | undefined;

  constructor(root: string, onChange: (file: string) => void) {
    this.#root = root;
    this.#onChange = onChange;
    this.#ignored = new Set(IGNORED_AT_ROOT.map((name) => join(root, name)));
    this.#versions = this.#scan();
  }

  /** Stops reporting changes in folders that the application itself writes to. */
  ignore(folders: readonly string[]): void {
    for (const folder of folders) if (folder !== this.#root) this.#ignored.add(folder);
  }

  close(): void {
    clearTimeout(this.#timer);
    for (const watcher of this.#watchers.values()) watcher?.close();
  }

  #compare(): void {
    const before = this.#versions;
    const now = (this.#versions = this.#scan());
    const isIgnored = (file: string): boolean => [...this.#ignored].some((folder) => file.startsWith(folder + sep));
    const changed = [...now.keys(), ...before.keys()].find(
      (file) => now.get(file) !== before.get(file) && !isIgnored(file),
    );
    if (changed !== undefined) this.#onChange(relative(this.#root, changed));
  }

  /**
   * Returns a version string for each source file. It also starts watching new folders, and stops watching removed
   * ones.
   */
  #scan(): Map<string, string> {
    const versions = new Map<string, string>();
    const seen = new Set<string>();
    const visit = (path: string): void => {
      const stats = statOf(path);
      if (stats?.isFile() && SOURCE.test(path) && !TEST.test(path))
        versions.set(path, `${stats.ino} ${stats.size} ${stats.mtimeMs}`);
      if (!stats?.isDirectory() || this.#ignored.has(path)) return;
      // Folders are tracked by inode and not by path: a replaced folder needs a new watcher, and symlinks can form a
      // loop.
      const identity = `${stats.dev} ${stats.ino} ${stats.birthtimeMs}`;
      if (seen.has(identity)) return;
      seen.add(identity);
      if (!this.#watchers.has(identity)) this.#watchers.set(identity, this.#watch(path));
      for (const name of namesIn(path)) if (!name.startsWith('.') && name !== 'node_modules') visit(join(path, name));
    };
    visit(this.#root);
    for (const [identity, watcher] of this.#watchers) {
      if (seen.has(identity)) continue;
      watcher?.close();
      this.#watchers.delete(identity);
    }
    return versions;
  }

  #watch(folder: string): FSWatcher | undefined {
    // Later events do not reset the timer. Otherwise a log file that is written constantly would prevent a restart.
    const scheduleScan = (): void => {
      this.#timer ??= setTimeout(() => {
        this.#timer = undefined;
        this.#compare();
      }, BATCH_MS);
    };
    try {
      return watch(folder, scheduleScan).on('error', scheduleScan);
    } catch (error) {
      if (statOf(folder)) warn(`Changes in ${folder} will go unnoticed: ${messageOf(error)}`);
      return undefined;
    }
  }
}

/** Returns `undefined` on an error, because a file can be removed during a scan. */
function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}
