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
  #hasConnections = false;

  constructor(root: string, env: NodeJS.ProcessEnv, onMessage: (message: ServerMessage) => void) {
    this.#child = fork(join(import.meta.dirname, 'dev-server.js'), { cwd: root, env });
    this.#child.on('message', (message) => onMessage(message as ServerMessage));
    this.ended = new Promise((resolve) => {
      this.#child.once('close', (code, signal) => resolve(signal ? `the signal ${signal}` : `exit code ${code}`));
      this.#child.on('error', (error) => resolve(`the error "${error.message}"`));
    });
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
