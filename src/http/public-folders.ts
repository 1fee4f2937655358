import { existsSync, readdirSync, type Stats, statSync } from 'node:fs';
import { join } from 'node:path';

const RECHECK_MS = 1000;
/** The clock of a file system can be this coarse. Until then, a second write may leave a file's times as they are. */
const SETTLING_MS = 2000;
const MAX_SUGGESTIONS = 1000;
const NO_SUCH_FILE = ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG'];

/** A public file as it is on the disk now. */
export interface FoundFile {
  readonly file: string;
  readonly stats: Stats;
  /** Differs for each version of the file. Unlike `mtime`, the `ctime` in it cannot be set back. */
  readonly stamp: string;
  /** Whether the last change is long enough ago that the next one is sure to alter the stamp. */
  readonly isSettled: boolean;
}

/** Finds files in the public folders. It never finds dot files, except in `.well-known`. */
export class PublicFolders {
  /** Absolute paths, in the order in which they are tried. */
  readonly paths: readonly string[];
  readonly #recheckMs: number;
  /** The names at the top level of all folders. */
  #entries = new Set<string>();
  #modified: string | undefined;
  #checkedAt = -Infinity;

  constructor(paths: readonly string[], development: boolean) {
    this.paths = paths;
    this.#recheckMs = development ? 0 : RECHECK_MS;
  }

  /** Whether a URL path starts with a name that one of the folders has. Any other path needs no disk access. */
  mayHave(urlPath: string): boolean {
    const now = Date.now();
    if (Math.abs(now - this.#checkedAt) >= this.#recheckMs) this.#refresh(now);
    if (this.#entries.size === 0) return false;
    const end = urlPath.indexOf('/', 1);
    const first = urlPath.slice(1, end === -1 ? undefined : end);
    return this.#entries.has(first.includes('%') ? decodeURIComponent(first) : first);
  }

  /** `path` is decoded, and starts with a slash. */
  find(path: string): FoundFile | undefined {
    if (/[/\\]\.|\0/.test(path.replace(/^\/\.well-known\//, '/'))) return undefined;
    for (const folder of this.paths) {
      const found = lookUp(join(folder, path));
      if (found) return found;
    }
    return undefined;
  }

  /** Lists the paths of files for a spelling suggestion. It stops early, because a folder of uploads may be huge. */
  someFiles(): string[] {
    const files: string[] = [];
    const queue = this.paths.filter((folder) => existsSync(folder)).map((folder) => ({ folder, prefix: '' }));
    for (const { folder, prefix } of queue) {
      if (files.length + queue.length > MAX_SUGGESTIONS) break;
      for (const entry of readdirSync(join(folder, prefix), { withFileTypes: true }).slice(0, MAX_SUGGESTIONS)) {
        if (entry.name.startsWith('.')) continue;
        if (entry.isDirectory()) queue.push({ folder, prefix: `${prefix}${entry.name}/` });
        else files.push(prefix + entry.name);
      }
    }
    return files;
  }

  #refresh(now: number): void {
    this.#checkedAt = now;
    const all = this.paths.map((folder) => statSync(folder, { throwIfNoEntry: false }));
    const modified = all.map((stats) => stats?.mtimeMs).join();
    if (modified === this.#modified && this.#recheckMs > 0) return;
    this.#modified = modified;
    this.#entries = new Set(this.paths.flatMap((folder, at) => (all[at]?.isDirectory() ? readdirSync(folder) : [])));
  }
}

export function lookUp(file: string): FoundFile | undefined {
  let stats: Stats | undefined;
  try {
    stats = statSync(file, { throwIfNoEntry: false });
  } catch (error) {
    if (!NO_SUCH_FILE.includes((error as NodeJS.ErrnoException).code!)) throw error;
  }
  if (!stats?.isFile()) return undefined;
  const { ino, size, mtimeMs, ctimeMs } = stats;
  const isSettled = Math.abs(Date.now() - ctimeMs) > SETTLING_MS;
  return { file, stats, stamp: `${ino} ${size} ${mtimeMs} ${ctimeMs} ${isSettled}`, isSettled };
}
