import { randomBytes } from 'node:crypto';
import { envFileOf, readEnvFile } from '../environment/env-file.ts';
import { onStopSignal } from '../environment/stop-signal.ts';
import { printFailure } from '../output/failure.ts';
import { paint, say, warn } from '../output/terminal.ts';
import { addressFromEnvironment, urlOf } from '../run/address.ts';
import { DevPort } from './dev-port.ts';
import type { FailureServer } from './failure-server.ts';
import type { FailurePage, ServerMessage } from './messages.ts';
import type { ServerProcess } from './server-process.ts';
import { SourceWatcher } from './source-watcher.ts';
import { SpareProcess } from './spare-process.ts';

/** Runs a development server and restarts it when a source file changes, until SIGTERM or SIGINT. */
export async function dev(root: string): Promise<void> {
  const supervisor = new Supervisor(root);
  const stopped = new Promise<void>((resolve) => onStopSignal(resolve));
  try {
    await supervisor.start();
    await stopped;
  } finally {
    await supervisor.stop();
  }
}

/** Owns the port and the watcher. It passes connections to the application's process, or to the page of its failure. */
class Supervisor {
  readonly #root: string;
  readonly #port = new DevPort();
  readonly #watcher: SourceWatcher;
  readonly #spare: SpareProcess;
  #server: ServerProcess | undefined;
  #failureServer: FailureServer | undefined;
  #isRestartQueued = false;
  #isStopping = false;
  /** Starts, restarts and failures are handled one after another. */
  #queue: Promise<unknown> = Promise.resolve();

  constructor(root: string) {
    this.#root = root;
    this.#spare = new SpareProcess(root);
    this.#watcher = new SourceWatcher(root, {
      onSourceChange: (files) => this.#restart(files),
      onAssetChange: () => this.#server?.send({ kind: 'reload', version: newVersion() }),
    });
  }

  /** Rejects if the port cannot be opened, because then no page can show the error. */
  start(): Promise<void> {
    const started = this.#launch();
    this.#queue = started.catch(() => (this.#isStopping = true));
    return started;
  }

  async stop(): Promise<void> {
    this.#isStopping = true;
    await this.#queue;
    this.#watcher.close();
    this.#port.close();
    await Promise.all([this.#stopServing(), this.#spare.discard()]);
  }

  #enqueue(work: () => Promise<void>): void {
    this.#queue = this.#queue.then(() => (this.#isStopping ? undefined : work())).catch(printFailure);
  }

  #restart(files: readonly string[]): void {
    // The spare may have read package.json, tsconfig.json and the files that it extends.
    if (files.some((file) => file.endsWith('.json'))) void this.#spare.discard();
    // A restart that is queued has not read any file yet, so it will pick up this change too.
    if (this.#isRestartQueued || this.#isStopping) return;
    this.#isRestartQueued = true;
    say(paint('dim', `${files[0]} changed. Restarting...`));
    this.#enqueue(async () => {
      await this.#stopServing();
      this.#isRestartQueued = false;
      if (!this.#isStopping) await this.#launch();
    });
  }

  async #stopServing(): Promise<void> {
    const server = this.#server;
    this.#port.hold();
    this.#failureServer?.close();
    this.#server = this.#failureServer = undefined;
    await server?.stop();
  }

  async #launch(): Promise<void> {
    const isFirst = this.#port.address === undefined;
    let env = process.env;
    let failure: unknown;
    try {
      this.#watcher.watchFile(envFileOf(this.#root));
      env = { ...process.env, ...(await readEnvFile(this.#root)) };
      if (!isFirst) await this.#port.open(addressFromEnvironment(env));
    } catch (error) {
      failure = error;
    }
    if (isFirst) {
      await this.#port.open(addressFromEnvironment(env));
      say(paint('dim', `Starting for development on ${this.#url} (changes to code and config restart the server)`));
    }
    if (failure !== undefined) return this.#fail(failure);

    let page: FailurePage | undefined;
    const port = String(this.#port.address!.port);
    env = { ...env, NODE_ENV: 'development', PORT: port };
    const server = this.#spare.take(env);
    server.boot((message) => {
      if (message.kind !== 'waiting' && this.#server === server && !this.#isStopping) this.#spare.prepare(env);
      if (message.kind === 'failed') page = message.page;
      else if (message.kind === 'ready' && this.#server === server) this.#serveFrom(server, message);
    });
    this.#server = server;
    void server.ended.then((reason) => {
      if (this.#server !== server) return;
      this.#port.hold();
      this.#enqueue(async () => {
        if (this.#server !== server) return;
        this.#server = undefined;
        const message = `The application's process has ended with ${reason}. The terminal shows its output.`;
        await this.#showFailure(page ?? (await this.#pageOf(message)));
      });
    });
  }

  #serveFrom(server: ServerProcess, { dataDir, publicFolders }: ServerMessage & { kind: 'ready' }): void {
    this.#watcher.setFolders(dataDir, publicFolders);
    say(`Listening on ${paint('bold', this.#url)}`);
    server.send({ kind: 'serve', version: newVersion() });
    this.#port.passTo((socket) => server.send({ kind: 'connection' }, socket));
  }

  async #fail(error: unknown): Promise<void> {
    printFailure(error);
    await this.#showFailure(await this.#pageOf(error));
  }

  /** The code for failures is loaded on first use, because it loads most of Belfry. */
  async #pageOf(error: unknown): Promise<FailurePage> {
    return (await import('./failure-page.ts')).failurePage(error, this.#root);
  }

  async #showFailure(page: FailurePage): Promise<void> {
    const { FailureServer } = await import('./failure-server.ts');
    const server = (this.#failureServer = new FailureServer(page, newVersion()));
    this.#port.passTo((socket) => server.accept(socket));
    warn(`The application is not running, and ${this.#url} shows why. Waiting for a change...`);
  }

  get #url(): string {
    return urlOf(this.#port.address!);
  }
}

function newVersion(): string {
  return randomBytes(6).toString('hex');
}
