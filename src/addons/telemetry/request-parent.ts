import { type Server, Socket } from 'node:net';
import { type Context, context, createContextKey, propagation, type Span, trace } from '@opentelemetry/api';
import type { FastifyRequest } from 'fastify';

// The keys of @opentelemetry/core. Keys with the same description are equal, so that package need not be installed.
const RPC_METADATA = createContextKey('OpenTelemetry SDK Context Key RPC_METADATA');
const SUPPRESS_TRACING = createContextKey('OpenTelemetry SDK Context Key SUPPRESS_TRACING');

/** OpenTelemetry's HTTP instrumentation reads `route` from this object for its span and its metric. */
interface HttpMetadata {
  readonly type: string;
  readonly span: Span;
  route?: string;
}

export interface RequestParent {
  readonly context: Context;
  /** Whether the request already has a span, so that Belfry's is not the server span. */
  readonly isNested: boolean;
  /** False if the HTTP instrumentation counts the request itself, or was told to ignore it. */
  readonly isCounted: boolean;
  readonly http?: HttpMetadata;
}

/** Decides where the span of a request belongs: under a span that is already active, or under its `traceparent`. */
export class RequestParents {
  /** The spans that were active when a server started. Its requests inherit them, but do not belong to them. */
  readonly #startupSpans = new WeakSet<Span>();

  watch(server: Server): void {
    const remember = (): void => {
      const span = trace.getActiveSpan();
      if (span) this.#startupSpans.add(span);
    };
    remember();
    // A connection has the async context of the call to `listen()`.
    server.on('connection', remember);
  }

  of(request: FastifyRequest): RequestParent {
    const active = context.active();
    const span = trace.getSpan(active);
    const isCounted = active.getValue(SUPPRESS_TRACING) !== true;
    if (!(request.raw.socket instanceof Socket)) {
      // An injected request is part of its caller's work, unless it names a trace. Any HTTP metadata is the caller's.
      if (span && request.headers.traceparent === undefined) return { context: active, isNested: true, isCounted };
    } else if (span && !this.#startupSpans.has(span)) {
      const http = active.getValue(RPC_METADATA) as HttpMetadata | undefined;
      if (http?.type === 'http') return { context: active, isNested: true, isCounted: false, http };
      return { context: active, isNested: true, isCounted };
    }
    const clean = span ? propagation.deleteBaggage(trace.deleteSpan(active)).deleteValue(RPC_METADATA) : active;
    return { context: propagation.extract(clean, request.headers), isNested: false, isCounted };
  }
}
