import { type ChildProcess, fork } from 'node:child_process';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import type { ServerMessage, SupervisorMessage } from './messages.ts';

/** How long a server may take to close before it is killed. */
const CLOSE_MS = 3000;

/** The child process in which `belfry dev` runs the application. */
export class ServerProcess {
  /** Resolves when the process has ended, with a text such as "exit code 1". */
  readonly ended: Promise<string>;
  readonly #child: ChildProcess;
  readonly #isWaiting: Promise<unknown>;
  #hasConnections = false;

  constructor(root: string, env: NodeJS.ProcessEnv) {
    this.#child = fork(join(import.meta.dirname, 'dev-server.js'), { cwd: root, env });
    this.#isWaiting = new Promise((resolve) => this.#child.once('message', resolve));
    this.ended = new Promise((resolve) => {
      this.#child.once('close', (code, signal) => resolve(signal ? `the signal ${signal}` : `exit code ${code}`));
      this.#child.on('error', (error) => resolve(`the error "${error.message}"`));
    });
  }

  get isRunning(): boolean {
    return this.#child.connected;
  }

  /** Until this call, the process reads none of the application's code. */
  boot(onMessage: (message: ServerMessage) => void): void {
    this.#child.on('message', (message) => onMessage(message as ServerMessage));
    void this.#isWaiting.then(() => this.send({ kind: 'boot' }));
  }

  /** If the process has just ended, the message is lost and the socket is closed. */
  send(message: SupervisorMessage, socket?: Socket): void {
    if (socket) this.#hasConnections = true;
    this.#child.send(message, socket, (error) => error && socket?.destroy());
  }

  async stop(): Promise<void> {
    const timer = setTimeout(() => this.#child.kill('SIGKILL'), CLOSE_MS);
    // A signal would overtake the connections that are still on their way to the process.
    if (this.#hasConnections) this.send({ kind: 'stop' });
    else this.#child.kill('SIGTERM');
    await this.ended;
    clearTimeout(timer);
  }
}
