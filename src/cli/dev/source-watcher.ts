import { type FSWatcher, readdirSync, type Stats, statSync, watch } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { messageOf } from '../../errors/index.ts';
import { warn } from '../output/terminal.ts';

const SOURCE = /\.(?:[cm]?[jt]sx?|json|ya?ml)$/i;
const TEST = /\.(?:test|spec)\.\w+$/;
const IGNORED_AT_ROOT = ['build', 'coverage', 'data', 'public', 'test', 'vendor'];
/** An editor's save is several steps, and a checkout is many saves. */
const SETTLE_MS = 60;

/**
 * Reports changes to an application's code and config. It watches folders, since a save by rename leaves the watcher of
 * a file on the old one. An event only prompts a comparison of listings, so no event needs to be understood.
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

  /** For folders that the application itself writes to. */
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

  /** A version for each source. Meanwhile it watches the folders that are new, and lets go of those that are gone. */
  #scan(): Map<string, string> {
    const versions = new Map<string, string>();
    const seen = new Set<string>();
    const visit = (path: string): void => {
      const stats = statOf(path);
      if (stats?.isFile() && SOURCE.test(path) && !TEST.test(path))
        versions.set(path, `${stats.ino} ${stats.size} ${stats.mtimeMs}`);
      if (!stats?.isDirectory() || this.#ignored.has(path)) return;
      // By identity: a folder that was replaced needs a new watcher, and a link may lead in a circle.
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
    // Not put off by later events, so that a log file which is written without pause cannot hold back a restart.
    const prompt = (): void => {
      this.#timer ??= setTimeout(() => {
        this.#timer = undefined;
        this.#compare();
      }, SETTLE_MS);
    };
    try {
      return watch(folder, prompt).on('error', prompt);
    } catch (error) {
      if (statOf(folder)) warn(`Changes in ${folder} will go unnoticed: ${messageOf(error)}`);
      return undefined;
    }
  }
}

/** Files come and go during a scan. */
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
