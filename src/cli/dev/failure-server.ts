import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { ERROR_PAGE_POLICY, isLocalRequest } from '../../addons/devtools/internal.ts';
import { LiveReload } from './live-reload.ts';
import type { FailurePage } from './messages.ts';

const FOR_OTHER_MACHINES = 'The application is not running. The terminal of `belfry dev` shows why.\n';

/** Serves a boot failure in place of the application, with the status 500 for every path. */
export class FailureServer {
  readonly #page: FailurePage;
  readonly #reload = new LiveReload();
  readonly #sockets = new Set<Socket>();
  readonly #server = createServer((request, response) => this.#respond(request, response));

  constructor(page: FailurePage, version: string) {
    this.#page = page;
    this.#reload.setVersion(version);
  }

  accept(socket: Socket): void {
    this.#sockets.add(socket.once('close', () => this.#sockets.delete(socket)));
    this.#server.emit('connection', socket);
    socket.resume();
  }

  /** Ends all connections, so that the clients reconnect to the next process. */
  close(): void {
    for (const socket of this.#sockets) socket.destroy();
  }

  #respond(request: IncomingMessage, response: ServerResponse): void {
    if (this.#reload.handle(request, response)) return;
    const { html, text } = this.#page;
    const isLocal = isLocalRequest({ raw: request, headers: request.headers });
    const isPage = isLocal && request.headers.accept?.includes('text/html');
    response.writeHead(500, {
      'content-type': `text/${isPage ? 'html' : 'plain'}; charset=utf-8`,
      'content-security-policy': ERROR_PAGE_POLICY,
      'cache-control': 'no-store',
      'x-content-type-options': 'nosniff',
      connection: 'close',
    });
    response.end(isPage ? this.#reload.addScript(html, request.method) : isLocal ? text : FOR_OTHER_MACHINES);
  }
}
