import { createRequire } from 'node:module';
import type { DestinationStream, Logger as Pino, LoggerOptions, pino as createPino } from 'pino';
import type { FastifyBaseLogger, FastifyServerOptions } from '../../http/index.ts';
import { withoutSecrets } from './secrets.ts';

type Level = 'debug' | 'info' | 'warn' | 'error';
type Fields = Readonly<Record<string, unknown>>;

/**
 * The application's log, as a service: one line of JSON for each call, with the request's id. Fields whose names
 * suggest a secret are masked, and an `Error` shows its message, code, stack and cause and nothing else. A 503
 * and its cause show no stack.
 */
export class Logger {
  readonly #option: FastifyServerOptions['logger'];
  readonly #requestId: () => string | undefined;
  #pino: Pino | undefined;

  /** @internal */
  constructor(option: FastifyServerOptions['logger'], requestId: () => string | undefined) {
    this.#option = option;
    this.#requestId = requestId;
    // Invalid options must fail the boot, not the first call that logs.
    if (option) this.#open();
  }

  /** @internal Fastify logs each request only if a logger was asked for. */
  get forRequests(): FastifyBaseLogger | undefined {
    return this.#option ? this.#open() : undefined;
  }

  /** @internal */
  get isOff(): boolean {
    return this.#option === false;
  }

  debug(message: string, fields?: Fields): void {
    this.#write('debug', message, fields);
  }

  info(message: string, fields?: Fields): void {
    this.#write('info', message, fields);
  }

  warn(message: string, fields?: Fields): void {
    this.#write('warn', message, fields);
  }

  error(message: string, fields?: Fields): void {
    this.#write('error', message, fields);
  }

  #write(level: Level, message: string, fields: Fields = {}): void {
    if (this.#option === false) return;
    const pino = this.#open();
    if (!pino.isLevelEnabled(level)) return;
    const reqId = this.#requestId();
    pino[level]({ reqId, ...(withoutSecrets(fields) as Fields) }, '%s', withoutSecrets(message));
  }

  #open(): Pino {
    if (this.#pino !== undefined) return this.#pino;
    const { pino } = createRequire(import.meta.url)('pino') as { pino: typeof createPino };
    const given =
      this.#option === undefined
        ? { level: 'warn', stream: process.stderr }
        : typeof this.#option === 'object'
          ? this.#option
          : {};
    const { stream, file, serializers, ...options } = given as LoggerOptions & {
      stream?: DestinationStream;
      file?: string;
    };
    const destination = stream ?? (file === undefined ? undefined : pino.destination(file));
    return (this.#pino = pino(
      { ...options, serializers: { req: describeRequest, err: withoutSecrets, ...serializers } },
      destination,
    ));
  }
}

/** Leaves out the query, which may hold a token. */
function describeRequest(request: { method?: string; url?: string; host?: string; ip?: string }): Fields {
  return { method: request.method, url: request.url?.split('?', 1)[0], host: request.host, remoteAddress: request.ip };
}
