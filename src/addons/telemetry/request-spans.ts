import {
  type Attributes,
  type Context,
  context,
  type Histogram,
  type Meter,
  SpanKind,
  SpanStatusCode,
  trace,
  type Tracer,
} from '@opentelemetry/api';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { MvcEvent, Router } from '../../index.ts';
import { RequestParents } from './request-parent.ts';

/** Any other method is recorded as `_OTHER`, so that clients cannot create new metric series. */
const KNOWN_METHODS = ['CONNECT', 'DELETE', 'GET', 'HEAD', 'OPTIONS', 'PATCH', 'POST', 'PUT', 'TRACE'];
/** The boundaries that the semantic conventions advise, in seconds. */
const BUCKETS = [0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10];

interface TracedRequest {
  readonly context: Context;
  event?: MvcEvent;
}

/** The server span of each request, from its first byte to its last, and `http.server.request.duration`. */
export class RequestSpans {
  readonly #tracer: Tracer;
  readonly #duration: Histogram;
  readonly #requests = new WeakMap<FastifyRequest, TracedRequest>();
  readonly #parents = new RequestParents();
  readonly #patterns: ReadonlyMap<string, string>;

  constructor(tracer: Tracer, meter: Meter, router: Router) {
    this.#patterns = new Map(router.describe().map(({ name, pattern }) => [name, pattern]));
    this.#tracer = tracer;
    this.#duration = meter.createHistogram('http.server.request.duration', {
      description: 'Duration of HTTP server requests.',
      unit: 's',
      advice: { explicitBucketBoundaries: BUCKETS },
    });
  }

  /** Starts the span in a Fastify hook, because the body is read before the lifecycle starts. */
  hookInto(fastify: FastifyInstance): void {
    this.#parents.watch(fastify.server);
    fastify.addHook('onRequest', (request, reply, done) => context.with(this.#begin(request, reply).context, done));
  }

  contextOf(event: MvcEvent): Context {
    const { request, reply } = event.request.fastify;
    // Fastify runs no hook for a URL that it cannot read.
    const traced = this.#requests.get(request) ?? this.#begin(request, reply);
    traced.event = event;
    return traced.context;
  }

  #begin(request: FastifyRequest, reply: FastifyReply): TracedRequest {
    const started = performance.now();
    const method = KNOWN_METHODS.includes(request.method) ? request.method : '_OTHER';
    const name = method === '_OTHER' ? 'HTTP' : method;
    const common = {
      'http.request.method': method,
      'url.scheme': request.protocol === 'https' ? 'https' : 'http',
      'network.protocol.version': request.raw.httpVersion,
    };
    const { context: parent, isNested, isCounted, http } = this.#parents.of(request);
    http?.span.setAttribute('belfry.request.id', request.id);
    const attributes = {
      ...common,
      ...spanAttributes(request),
      ...(method === '_OTHER' && { 'http.request.method_original': request.method }),
    };
    const span = this.#tracer.startSpan(
      name,
      { kind: isNested ? SpanKind.INTERNAL : SpanKind.SERVER, attributes },
      parent,
    );
    const traced: TracedRequest = { context: trace.setSpan(parent, span) };
    this.#requests.set(request, traced);

    let hasEnded = false;
    const end = (status: number | undefined): void => {
      if (hasEnded) return;
      hasEnded = true;
      const route = this.#routeOf(request, traced.event);
      if (http && route !== undefined) http.route = route;
      const errorType = status === undefined ? 'client_closed_request' : status >= 500 ? String(status) : undefined;
      const outcome = withoutUndefined({
        'http.route': route,
        'http.response.status_code': status,
        'error.type': errorType,
      });
      if (route !== undefined) span.updateName(`${name} ${route}`);
      if (errorType !== undefined) span.setStatus({ code: SpanStatusCode.ERROR });
      span.setAttributes(outcome).end();
      if (isCounted)
        this.#duration.record((performance.now() - started) / 1000, { ...common, ...outcome }, traced.context);
    };
    reply.raw.once('finish', () => end(reply.statusCode));
    // This must run before the listener in which the HTTP instrumentation reads the route.
    reply.raw.prependOnceListener('close', () => end(reply.raw.headersSent ? reply.statusCode : undefined));
    return traced;
  }

  /** Uses the prefix as it was registered, such as `/:tenant`. The request's `basePath` would let clients create series. */
  #routeOf(request: FastifyRequest, event: MvcEvent | undefined): string | undefined {
    const prefix = request.server.prefix.replace(/\/$/, '');
    if (event === undefined) {
      // A Fastify plugin answered, either on a route of its own or before Belfry's catch-all routes.
      const { url } = request.routeOptions;
      return url === undefined || ['', '/', '/*', '*'].includes(url.slice(prefix.length)) ? undefined : url;
    }
    const pattern = this.#patterns.get(event.routeMatch?.name ?? '');
    if (pattern === undefined || prefix === '') return pattern;
    return pattern === '/' ? prefix : prefix + (pattern === '*' ? '/*' : pattern);
  }
}

/** The query is left out, since it may hold a token. */
function spanAttributes(request: FastifyRequest): Attributes {
  return withoutUndefined({
    'url.path': request.url.split('?', 1)[0],
    'server.address': request.hostname,
    'server.port': request.port || undefined,
    'client.address': request.ip,
    'user_agent.original': request.headers['user-agent'],
    'belfry.request.id': request.id,
  });
}

function withoutUndefined(attributes: Attributes): Attributes {
  return Object.fromEntries(Object.entries(attributes).filter(([, value]) => value !== undefined));
}
