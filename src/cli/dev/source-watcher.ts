import { type FSWatcher, readdirSync, type Stats, statSync, watch } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { messageOf } from '../../errors/index.ts';
import { warn } from '../output/terminal.ts';

const SOURCE = /\.(?:[cm]?[jt]sx?|json|ya?ml)$/i;
/** Outside the public folders, these change a page without a restart: templates, what they include, and stylesheets. */
const ASSET = /\.(?:eta|html|svg|css|less|s[ac]ss|styl)$/i;
const PUBLIC_ASSET = /\.(?:html?|css|m?js|svg|png|jpe?g|gif|webp|avif|ico|woff2?)$/i;
const TEST = /\.(?:test|spec)\.\w+$/;
const IGNORED_AT_ROOT = ['build', 'coverage', 'data', 'test', 'vendor'];
/** One save in an editor causes several events, and a git checkout causes many. They are handled together. */
const BATCH_MS = 25;

export interface ChangeListeners {
  /** Code, config or the `.env` file has changed. The paths are relative to the root. */
  onSourceChange(files: string[]): void;
  /** A template, a stylesheet or a public file has changed. */
  onAssetChange(): void;
}

/**
 * Reports changes to an application's files. It watches folders and not files, because an editor that saves
 * by renaming leaves a file watcher on the old file. Any event starts a new scan, which is compared with the previous
 * one. chokidar does not fit here: after a folder is deleted and created again at once, it misses new files in that
 * folder.
 */
export class SourceWatcher {
  readonly #root: string;
  readonly #listeners: ChangeListeners;
  readonly #ignored: Set<string>;
  readonly #watchers = new Map<string, FSWatcher | undefined>();
  #publicFolders: readonly string[];
  #extraFile: string | undefined;
  #versions: Map<string, string>;
  #timer: NodeJS.Timeout | undefined;

  constructor(root: string, listeners: ChangeListeners) {
    this.#root = root;
    this.#listeners = listeners;
    this.#publicFolders = [join(root, 'public')];
    this.#ignored = new Set(IGNORED_AT_ROOT.map((name) => join(root, name)));
    this.#versions = this.#scan();
  }

  /** The application itself writes to `dataDir`, so changes there are ignored. A public script causes no restart. */
  setFolders(dataDir: string, publicFolders: readonly string[]): void {
    if (dataDir !== this.#root) this.#ignored.add(dataDir);
    this.#publicFolders = [join(this.#root, 'public'), ...publicFolders.filter((folder) => folder !== this.#root)];
    // Files that the scan finds only because of the new folders have not changed.
    for (const [file, version] of this.#scan())
      if (this.#isPublic(file) && !this.#versions.has(file)) this.#versions.set(file, version);
  }

  /** Treats one more file as a source file, although it may be hidden or not exist yet. */
  watchFile(file: string | undefined): void {
    if (file === this.#extraFile) return;
    if (this.#extraFile !== undefined) this.#versions.delete(this.#extraFile);
    this.#extraFile = file;
    const version = file && this.#scan().get(file);
    if (version) this.#versions.set(file, version);
  }

  close(): void {
    clearTimeout(this.#timer);
    for (const watcher of this.#watchers.values()) watcher?.close();
  }

  #compare(): void {
    const before = this.#versions;
    const now = (this.#versions = this.#scan());
    const isIgnored = (file: string): boolean => [...this.#ignored].some((folder) => file.startsWith(folder + sep));
    const changed = [...now.keys(), ...before.keys()].filter(
      (file) => now.get(file) !== before.get(file) && (file === this.#extraFile || !isIgnored(file)),
    );
    const sources = changed.filter((file) => file === this.#extraFile || (SOURCE.test(file) && !this.#isPublic(file)));
    if (sources.length > 0) this.#listeners.onSourceChange(sources.map((file) => relative(this.#root, file)));
    else if (changed.length > 0) this.#listeners.onAssetChange();
  }

  #isPublic(file: string): boolean {
    return this.#publicFolders.some((folder) => file.startsWith(folder + sep));
  }

  #isWatched(file: string): boolean {
    if (file === this.#extraFile) return true;
    return this.#isPublic(file) ? PUBLIC_ASSET.test(file) : (SOURCE.test(file) && !TEST.test(file)) || ASSET.test(file);
  }

  /**
   * Returns a version string for each watched file. It also starts watching new folders, and stops watching removed
   * ones.
   */
  #scan(): Map<string, string> {
    const versions = new Map<string, string>();
    const seen = new Set<string>();
    const visit = (path: string, isRecursive = true): void => {
      const stats = statOf(path);
      if (stats?.isFile() && this.#isWatched(path)) versions.set(path, `${stats.ino} ${stats.size} ${stats.mtimeMs}`);
      if (!stats?.isDirectory() || (isRecursive && this.#ignored.has(path))) return;
      // Folders are tracked by inode and not by path: a replaced folder needs a new watcher, and symlinks can form a
      // loop.
      const identity = `${stats.dev} ${stats.ino} ${stats.birthtimeMs}`;
      if (seen.has(identity)) return;
      seen.add(identity);
      if (!this.#watchers.has(identity)) this.#watchers.set(identity, this.#watch(path));
      if (!isRecursive) return;
      for (const name of namesIn(path)) if (!name.startsWith('.') && name !== 'node_modules') visit(join(path, name));
    };
    visit(this.#root);
    if (this.#extraFile !== undefined)
      for (const path of [dirname(this.#extraFile), this.#extraFile]) visit(path, false);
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
