import type { FastifyInstance, FastifyPluginAsync, FastifyPluginCallback, FastifyReply, FastifyRequest } from 'fastify';
import type { ServiceManager } from '../services/index.ts';
import { addParsers, asBodyFailure, isTypeWithoutBody, ownContentTypes } from './body-parsers.ts';
import { prepareBody, BODY_RESERVATION, bodyReservationOf } from './body-reservation.ts';
import { HttpRequest } from './http-request.ts';
import type { Limits } from './limits.ts';
import type { Overload } from './overload.ts';
import { asHttpError, statusOfPluginError } from './plugin-errors.ts';
import { RAW_BODY } from './raw-body.ts';
import { malformedQueryOf, validateTarget } from './request-target.ts';
import { reportedStreamErrors, sendPlainError } from './send.ts';
import { parseQuery } from './url-encoded.ts';

type AnyPlugin = FastifyPluginAsync<never> | FastifyPluginCallback<never>;

/** A Fastify plugin, alone or with its options. `options` can be a function that receives the services. */
export type PluginEntry = AnyPlugin | { plugin: AnyPlugin; options?: ((services: ServiceManager) => unknown) | object };

/** The parts of the application that a server uses. */
export interface MountTarget {
  readonly limits: Limits;
  readonly plugins: readonly PluginEntry[];
  readonly services: ServiceManager;
  /** Missing when the application is only being inspected. */
  readonly overload?: Overload;
  /** Runs the lifecycle. It never throws, and always sends a response. */
  readonly serve: (request: HttpRequest) => void;
  report(error: unknown, origin: string): void;
}

const SERVED = Symbol('belfry.served');

/** Passes every request under the instance's prefix to the target, including those that Fastify has rejected. */
export async function mount(
  fastify: FastifyInstance,
  target: MountTarget,
  isOwnServer: boolean = false,
): Promise<void> {
  const segments = fastify.prefix.split('/').filter(Boolean).length;
  const prefix = segments === 0 ? undefined : new RegExp(`^(?:/+[^/]+){${segments}}`);
  const handler = (request: FastifyRequest, reply: FastifyReply): void =>
    target.serve(accept(request, reply, target, prefix));
  const onError = (error: unknown, request: FastifyRequest, reply: FastifyReply): void =>
    serveFailure(error, request, reply, target, prefix);

  if (!fastify.hasRequestDecorator(SERVED)) fastify.decorateRequest(SERVED, false);
  if (!fastify.hasRequestDecorator(BODY_RESERVATION)) fastify.decorateRequest(BODY_RESERVATION, undefined);
  if (!fastify.hasRequestDecorator(RAW_BODY)) fastify.decorateRequest(RAW_BODY, undefined);
  fastify.setErrorHandler(onError);
  const pluginTypes = await addParsers(fastify, target.limits, () => registerPlugins(fastify, target));

  const route = { bodyLimit: target.limits.bodyBytes, exposeHeadRoute: false, handler };
  const directTypes = new Set(ownContentTypes(fastify, pluginTypes));
  const preParsing = target.overload && prepareBody(target.overload, pluginTypes, directTypes);
  const withBody = preParsing ? { ...route, preParsing } : route;
  await fastify.register(async (routes) => {
    // A plugin's `onRoute` hook may add a `preParsing` hook behind Belfry's. That hook needs a real stream.
    routes.addHook('onRoute', (options) => {
      if (options.preParsing !== undefined && options.preParsing !== preParsing) directTypes.clear();
    });
    // Fastify calls each error handler at most once per request. If the error response fails too, the outer handler
    // runs.
    routes.setErrorHandler(onError);
    for (const method of routes.supportedMethods) {
      // Fastify reads no body for these methods, so they do not need the hook.
      const options = method === 'GET' || method === 'HEAD' ? route : withBody;
      if (prefix) routes.route({ ...options, method, url: '/', prefixTrailingSlash: 'no-slash' });
      try {
        routes.route({ ...options, method, url: '/*' });
      } catch (error) {
        // The CORS plugin registers `OPTIONS *`. Other plugins with a wildcard route pass unknown paths to the not-
        // found handler.
        const mayBeTaken = method === 'OPTIONS' || isOwnServer;
        if (!mayBeTaken || (error as { code?: unknown }).code !== 'FST_ERR_DUPLICATED_ROUTE') throw error;
      }
    }
  });
  // This handler receives the methods that Fastify does not route. A host keeps its own handler outside the prefix.
  if (prefix || isOwnServer) fastify.setNotFoundHandler(handler);
}

async function registerPlugins(fastify: FastifyInstance, { plugins, services }: MountTarget): Promise<void> {
  for (const entry of plugins) {
    const { plugin, options } = typeof entry === 'function' ? { plugin: entry, options: undefined } : entry;
    const resolved: unknown = typeof options === 'function' ? await options(services) : options;
    await fastify.register(plugin as FastifyPluginAsync, { ...(resolved as object) });
  }
}

function accept(request: FastifyRequest, reply: FastifyReply, target: MountTarget, prefix?: RegExp): HttpRequest {
  (request as unknown as Record<symbol, boolean>)[SERVED] = true;
  const accepted = new HttpRequest(request, reply, prefix);
  accepted.failure = validateTarget(accepted.url, target.limits);
  const query = accepted.failure === undefined ? malformedQueryOf(accepted.url) : undefined;
  if (query !== undefined) request.query = parseQuery(query);
  return accepted;
}

export function serveFailure(
  error: unknown,
  request: FastifyRequest,
  reply: FastifyReply,
  target: MountTarget,
  prefix?: RegExp,
): void {
  if (Reflect.get(request, SERVED) === true)
    return handleSendError(error, new HttpRequest(request, reply, prefix), target);
  const accepted = accept(request, reply, target, prefix);
  if (bodyReservationOf(request)?.isRefused || isTypeWithoutBody(error, request)) return target.serve(accepted);
  accepted.bodyFailure = asBodyFailure(error, target.limits);
  if (accepted.bodyFailure === undefined) accepted.failure ??= asHttpError(error, reply);
  target.serve(accepted);
}

/** Handles a response that failed before its first byte, because a stream broke or an `onSend` hook threw. */
function handleSendError(error: unknown, request: HttpRequest, target: MountTarget): void {
  const isFromStream = reportedStreamErrors.has(Object(error) as object);
  if (!isFromStream) target.report(error, 'sending the response');
  sendPlainError(request, isFromStream ? 500 : (statusOfPluginError(error) ?? 500));
}
