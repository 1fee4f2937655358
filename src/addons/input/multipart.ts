import type { IncomingMessage } from 'node:http';
import type { FastifyMultipartBaseOptions, Multipart } from '@fastify/multipart';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { HttpRequest } from '../../index.ts';

type Limits = FastifyMultipartBaseOptions['limits'];
type Reader = (request: FastifyRequest, limits: Limits) => AsyncIterable<Multipart>;

const TYPE = 'multipart/form-data';
const deferred = new WeakSet<IncomingMessage>();
let reader: Promise<Reader> | undefined;

/** A Fastify plugin that accepts a multipart body without reading it. A listener reads or refuses the body later. */
export async function deferMultipart(fastify: FastifyInstance): Promise<void> {
  fastify.removeContentTypeParser(TYPE);
  fastify.addContentTypeParser(TYPE, (request, _payload, done) => {
    deferred.add(request.raw);
    done(null, undefined);
  });
}
Object.assign(deferMultipart, { [Symbol.for('skip-override')]: true });

export function isMultipart(request: HttpRequest): boolean {
  return request.method !== 'GET' && deferred.has(request.raw);
}

/** Returns the parts of the body as they arrive. */
export async function partsOf(request: HttpRequest, limits: Limits): Promise<AsyncIterable<Multipart>> {
  return (await (reader ??= loadReader()))(request.fastify.request, limits);
}

/**
 * Runs `@fastify/multipart` against a fake server, and keeps only its parser and the methods that it adds to a request.
 * On the real server, the plugin would add two asynchronous hooks to every request.
 */
async function loadReader(): Promise<Reader> {
  const { default: plugin } = await import('@fastify/multipart');
  const methods: Record<PropertyKey, unknown> = {};
  let accept: (request: object, payload: unknown, done: () => void) => void;
  const fakeServer = {
    initialConfig: {},
    decorate() {},
    addHook() {},
    hasRequestDecorator: () => false,
    decorateRequest: (name: PropertyKey, value: unknown) => (methods[name] = value),
    addContentTypeParser: (_type: string, parser: typeof accept) => (accept = parser),
  };
  plugin(fakeServer as unknown as FastifyInstance, {}, () => {});
  return ({ raw, log }, limits) => {
    const request = { ...methods, raw, log } as FastifyRequest;
    accept(request, raw, () => {});
    return request.parts({ limits, throwFileSizeLimit: false } as { limits: Limits });
  };
}
