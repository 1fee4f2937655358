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
import { timerInCurrentContext } from './idle-timer.ts';
import { IncomingRequest } from './incoming-request.ts';
import { lazyCompilers } from './lazy-compilers.ts';
import { mount, serveFailure, type MountTarget } from './mount.ts';
import { forwardedGetters, type TrustProxy } from './proxies.ts';
import { writevOrWrite } from './single-write.ts';

/** The minimum time that a request has to arrive, even if `limits.requestMs` is shorter. */
const MIN_ARRIVAL_MS = 1000;
const SWEEP_MS = 50;
/**
 * During shutdown, how long an unused connection may still start a request. Browsers open such connections in advance.
 */
const UNUSED_CONNECTION_MS = 500;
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
    // Not a number: V8 caches the text of each number, and the ids that survive there make it double the young heap.
    let requests = 0n;
    const arrivalMs = Math.max(target.limits.requestMs, MIN_ARRIVAL_MS);
    const getters = Object.entries(forwardedGetters(options.trustProxy) ?? {});
    const fastify = Fastify({
      ...(options.logger && { loggerInstance: options.logger }),
      ...(target.plugins.length === 0 && { schemaController: lazyCompilers() }),
      genReqId: () => `${instance}-${++requests}`,
      bodyLimit: target.limits.bodyBytes,
      requestTimeout: arrivalMs,
      // By default, Node checks these timeouts only every 30 seconds, and applies the longer of the two to a body.
      http: {
        IncomingMessage: IncomingRequest,
        maxHeaderSize: target.limits.headerBytes,
        requestTimeout: arrivalMs,
        headersTimeout: arrivalMs,
        connectionsCheckingInterval: MIN_ARRIVAL_MS / 2,
      },
      // A request that has arrived is served, even while closing.
      return503OnClosing: false,
      frameworkErrors: (error, request, reply) => {
        // Fastify creates this request without the decorators.
        for (const [name, get] of getters) Object.defineProperty(request, name, { get });
        serveFailure(error, request, reply, target);
      },
    });
    for (const [name, getter] of getters) fastify.decorateRequest(name, { getter });
    const setTimeout = timerInCurrentContext();
    fastify.server.on('connection', (socket) => {
      socket.setTimeout = setTimeout;
      socket._writev = writevOrWrite;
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

  /**
   * Stops listening, and lets each connection finish its request. When `deadline` aborts, it closes the remaining ones.
   */
  async close(deadline: AbortSignal): Promise<void> {
    // The caller of `listen` or `inject` has already received the error of a failed plugin.
    await this.#ready.catch(() => {});
    if (this.#fastify.server.listening) await this.#acceptBacklog(deadline);
    const started = performance.now();
    const sweep = setInterval(async () => {
      // After a long turn of the event loop, a connection that looks idle may have an unread request. Let Node read it
      // first.
      await nextTurn();
      this.#fastify.server.closeIdleConnections();
      const isLate = performance.now() - started > UNUSED_CONNECTION_MS;
      for (const socket of this.#sockets) if (deadline.aborted || (isLate && socket.bytesRead === 0)) socket.destroy();
    }, SWEEP_MS);
    try {
      await this.#fastify.close();
    } finally {
      clearInterval(sweep);
    }
  }

  /**
   * Accepts the connections that wait in the backlog. Closing the port would reset them, although their clients have
   * sent requests. Node accepts one connection per turn of the event loop, so this waits for a turn without one. The
   * new connections are paused meanwhile, which keeps the turns short and stops their clients from sending more
   * requests.
   */
  async #acceptBacklog(deadline: AbortSignal): Promise<void> {
    const { server } = this.#fastify;
    const accepted: Socket[] = [];
    const hold = (socket: Socket): number => accepted.push(socket);
    Reflect.set(server, 'pauseOnConnect', true);
    server.on('connection', hold);
    // The current turn may already have polled the port.
    await nextTurn();
    // Operating systems queue somewhat more than `backlog`. Connections beyond twice that number arrived after shutdown
    // began.
    for (let seen = -1; seen < accepted.length && accepted.length <= this.#backlog * 2 && !deadline.aborted;) {
      seen = accepted.length;
      await nextTurn();
    }
    server.off('connection', hold);
    Reflect.set(server, 'pauseOnConnect', false);
    for (const socket of accepted) socket.resume();
  }
}
