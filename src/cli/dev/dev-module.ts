import type { RequestListener, Server } from 'node:http';
import type { Socket } from 'node:net';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { attachErrorPageAlone } from '../../addons/devtools/internal.ts';
import { type Config, type Module, MvcEvent, type RuntimeErrorEvent } from '../../index.ts';
import { IdleWork } from './idle-work.ts';
import { LiveReload } from './live-reload.ts';

/** A client that has just connected, or has just been answered, may send a request within this time. */
const NEXT_REQUEST_MS = 150;

/** The module that `belfry dev` adds to the application. It takes the connections, and makes open pages reload. */
export class DevModule implements Module {
  readonly name: string = 'belfry.dev';
  readonly reload: LiveReload = new LiveReload();
  readonly idleWork: IdleWork = new IdleWork();
  #server: Server | undefined;
  #lastContact = 0;

  getConfig(): Config {
    const captureServer = async ({ server }: { server: Server }): Promise<void> => this.#takeOver(server);
    return { http: { plugins: [captureServer] } };
  }

  onBootstrap({ application }: MvcEvent): void {
    attachErrorPageAlone(application);
    // This runs just before `belfry.send`, when the page is complete.
    application.events.attach('finish', (e) => this.#addScript(e), { name: 'belfry.dev.reload', priority: -9999 });
    // If a `finish` listener fails, the later ones do not run.
    const afterFailedFinish = (e: RuntimeErrorEvent): void => {
      if (e.request && e.params.origin === 'finish') this.#addScript(application.services.get(MvcEvent));
    };
    application.events.attach('runtime.error', afterFailedFinish, { name: 'belfry.dev.reload', priority: 10001 });
  }

  /** Serves a connection that `belfry dev` has accepted, as if the application's own server had accepted it. */
  accept(socket: Socket): void {
    this.#lastContact = performance.now();
    socket.allowHalfOpen = true;
    this.#server!.emit('connection', socket);
  }

  /** Call this before closing, so that a request that is about to arrive is not cut off. Usually it does not wait. */
  async waitForRecentClients(): Promise<void> {
    await setTimeout(Math.max(0, this.#lastContact + NEXT_REQUEST_MS - performance.now()));
    // Node reads the sockets between the two.
    await setImmediate();
  }

  /** The requests of the reload script bypass the application, so that no guard, rate limit or log sees them. */
  #takeOver(server: Server): void {
    this.#server = server;
    const listeners = server.listeners('request') as RequestListener[];
    server.removeAllListeners('request').on('request', (request, response) => {
      if (this.reload.handle(request, response)) return;
      this.idleWork.waitFor(response);
      response.once('close', () => (this.#lastContact = performance.now()));
      for (const listener of listeners) listener.call(server, request, response);
    });
  }

  #addScript({ request, response }: MvcEvent): void {
    const { body, headers } = response;
    // Text with no content type is sent as HTML.
    const isHtml = String(headers['content-type'] ?? 'text/html').startsWith('text/html');
    const isOpenPage = !request.isXmlHttpRequest && !/^\/_belfry(?:\/|$)/.test(request.path);
    if (typeof body !== 'string' || !isHtml || !isOpenPage || headers['content-disposition']) return;
    response.body = this.reload.addScript(body, request.method);
    if (response.body !== body) response.removeHeader('content-length');
  }
}
