import { statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ServerProcess } from './server-process.ts';

/** The spare starts after this time, so that it does not compete with the first page. */
const DELAY_MS = 300;
/** With these options of Node, a process takes the debugger's port or reads the application's files as it starts. */
const EARLY_OPTIONS = /(?:^|\s)(?:-r\b|--(?:inspect|import|require|env-file|(?:experimental-)?loader))/;
/** Installing or upgrading a package changes at least one of these. */
const INSTALL_MARKS = ['node_modules', 'node_modules/.package-lock.json', 'yarn.lock', 'pnpm-lock.yaml', 'bun.lock'];

/**
 * Keeps one process waiting that has loaded Belfry and its packages but none of the application's code. A restart then
 * has only the application to load.
 */
export class SpareProcess {
  readonly #root: string;
  #spare: { readonly process: ServerProcess; readonly conditions: string } | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(root: string) {
    this.#root = root;
  }

  prepare(env: NodeJS.ProcessEnv): void {
    if (this.#spare || EARLY_OPTIONS.test([...process.execArgv, env.NODE_OPTIONS].join(' '))) return;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.#spare = { conditions: this.#conditions(env), process: new ServerProcess(this.#root, env) };
    }, DELAY_MS);
  }

  /** Returns the waiting process, or a new one if the environment or the installed packages have changed since. */
  take(env: NodeJS.ProcessEnv): ServerProcess {
    const spare = this.#spare;
    const isUsable = spare?.process.isRunning && spare.conditions === this.#conditions(env);
    if (isUsable) this.#spare = undefined;
    void this.discard();
    return isUsable ? spare.process : new ServerProcess(this.#root, env);
  }

  async discard(): Promise<void> {
    const spare = this.#spare;
    clearTimeout(this.#timer);
    this.#spare = undefined;
    await spare?.process.stop();
  }

  #conditions(env: NodeJS.ProcessEnv): string {
    // The first path changes when a linked Belfry is rebuilt.
    const paths = [import.meta.dirname];
    for (let folder = this.#root; dirname(folder) !== folder; folder = dirname(folder))
      paths.push(...INSTALL_MARKS.map((mark) => join(folder, mark)));
    return JSON.stringify([env, paths.map(changeTime)]);
  }
}

function changeTime(path: string): number | undefined {
  try {
    return statSync(path).ctimeMs;
  } catch {
    return undefined;
  }
}
