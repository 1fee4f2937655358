import { randomBytes } from 'node:crypto';
import type { Socket } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import Fastify, {
  type FastifyBaseLogger,
  type FastifyInstance,
  type FastifyListenOptions,
  type InjectOptions,
  type LightMyRequestResponse,
} from 'fastify';
import { timerInPresentScope } from './idle-timer.ts';
import { IncomingRequest } from './incoming-request.ts';
import { lazyCompilers } from './lazy-compilers.ts';
import { mount, serveFailure, type MountTarget } from './mount.ts';

/** Addresses, ranges or names such as `loopback` of the proxies whose `X-Forwarded-*` headers count; `true` trusts anyone. */
export type TrustProxy = boolean | string | readonly string[];

/** However short `limits.requestMs` is, a request has this long to arrive. */
const LEAST_ARRIVAL_MS = 1000;
const SWEEP_MS = 50;
/** How long a connection that has sent nothing may still begin its request. Browsers open such connections ahead of need. */
const SILENT_CONNECTION_MS = 500;
/** Node's default for the number of connections that may wait to be accepted. */
const DEFAULT_BACKLOG = 511;

/** The application's own Fastify server. */
export class Server {
  readonly #fastify: FastifyInstance;
  readonly #ready: Promise<unknown>;
  readonly #sockets = new Set<Socket>();
  #backlog = DEFAULT_BACKLOG;

  constructor(
    target: MountTarget,
    options: { trustProxy: TrustProxy | undefined; logger: FastifyBaseLogger | undefined },
  ) {
    const instance = randomBytes(4).toString('hex');
    let requests = 0;
    const arrivalMs = Math.max(target.limits.requestMs, LEAST_ARRIVAL_MS);
    const fastify = Fastify({
      ...(options.logger && { loggerInstance: options.logger }),
      ...(target.plugins.length === 0 && { schemaController: lazyCompilers() }),
      genReqId: () => `${instance}-${++requests}`,
      trustProxy: typeof options.trustProxy === 'object' ? [...options.trustProxy] : (options.trustProxy ?? false),
      bodyLimit: target.limits.bodyBytes,
      requestTimeout: arrivalMs,
      // Left to itself, Node looks at the clock twice a minute, and gives a body the longer time of the two.
      http: {
        IncomingMessage: IncomingRequest,
        maxHeaderSize: target.limits.headerBytes,
        requestTimeout: arrivalMs,
        headersTimeout: arrivalMs,
        connectionsCheckingInterval: LEAST_ARRIVAL_MS / 2,
      },
      // A request that has arrived is served, even while closing.
      return503OnClosing: false,
      frameworkErrors: (error, request, reply) => serveFailure(error, request, reply, target),
    });
    const setTimeout = timerInPresentScope();
    fastify.server.on('connection', (socket) => {
      socket.setTimeout = setTimeout;
      this.#sockets.add(socket);
      socket.once('close', () => this.#sockets.delete(socket));
    });
    this.#fastify = fastify;
    this.#ready = mount(fastify, target, true).then(() => fastify.ready());
  }

  async listen(options: FastifyListenOptions): Promise<string> {
    await this.#ready;
    this.#backlog = options.backlog || DEFAULT_BACKLOG;
    return this.#fastify.listen(options.path === undefined ? { ...options, port: options.port ?? 0 } : options);
  }

  async inject(options: InjectOptions | string): Promise<LightMyRequestResponse> {
    await this.#ready;
    return this.#fastify.inject(options);
  }

  /** Stops listening, and lets each connection finish its request. When `deadline` aborts, the rest are cut. */
  async close(deadline: AbortSignal): Promise<void> {
    // Whoever called `listen` or `inject` has been told of a plugin that failed.
    await this.#ready.catch(() => {});
    if (this.#fastify.server.listening) await this.#acceptBacklog(deadline);
    const started = performance.now();
    const sweep = setInterval(async () => {
      // After a long turn, a connection may only look idle. The event loop reads its request first.
      await nextTurn();
      this.#fastify.server.closeIdleConnections();
      const isLate = performance.now() - started > SILENT_CONNECTION_MS;
      for (const socket of this.#sockets) if (deadline.aborted || (isLate && socket.bytesRead === 0)) socket.destroy();
    }, SWEEP_MS);
    try {
      await this.#fastify.close();
    } finally {
      clearInterval(sweep);
    }
  }

  /**
   * Closing the port resets the connections that wait to be accepted, although their requests have been sent. Node accepts
   * one in each turn of the event loop, so this waits for a turn with none. The new connections are not read meanwhile,
   * which keeps the turns short and stops their clients from coming back with more.
   */
  async #acceptBacklog(deadline: AbortSignal): Promise<void> {
    const { server } = this.#fastify;
    const accepted: Socket[] = [];
    const hold = (socket: Socket): number => accepted.push(socket);
    Reflect.set(server, 'pauseOnConnect', true);
    server.on('connection', hold);
    // The present turn may be past its look at the port.
    await nextTurn();
    // Systems queue somewhat more than they are asked to. Whatever is beyond twice that came after closing began.
    for (let seen = -1; seen < accepted.length && accepted.length <= this.#backlog * 2 && !deadline.aborted;) {
      seen = accepted.length;
      await nextTurn();
    }
    server.off('connection', hold);
    Reflect.set(server, 'pauseOnConnect', false);
    for (const socket of accepted) socket.resume();
  }
}
