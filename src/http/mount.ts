import type { FastifyInstance, FastifyPluginAsync, FastifyPluginCallback, FastifyReply, FastifyRequest } from 'fastify';
import type { ServiceManager } from '../services/index.ts';
import { addFormParser, addJsonParser, asBodyFailure, isTypeWithoutBody } from './body-parsers.ts';
import { admitBody, BODY_SHARE, bodyShareOf } from './body-share.ts';
import { HttpError } from './http-error.ts';
import { HttpRequest } from './http-request.ts';
import type { Limits } from './limits.ts';
import type { Overload } from './overload.ts';
import { targetProblem } from './request-target.ts';
import { reportedByStream, sendPlainError } from './send.ts';

type AnyPlugin = FastifyPluginAsync<never> | FastifyPluginCallback<never>;

/** A Fastify plugin, alone or with its options. A function gives options that depend on services. */
export type PluginEntry = AnyPlugin | { plugin: AnyPlugin; options?: ((services: ServiceManager) => unknown) | object };

/** What a server needs of the application. */
export interface MountTarget {
  readonly limits: Limits;
  readonly plugins: readonly PluginEntry[];
  readonly services: ServiceManager;
  /** A target that only inspects the application has none. */
  readonly overload?: Overload;
  /** Runs the lifecycle. It never throws, and always sends a response. */
  readonly serve: (request: HttpRequest) => void;
  report(error: unknown, origin: string): void;
}

const SERVED = Symbol('belfry.served');

/** Hands every request under the instance's prefix to the target, those that Fastify has failed on too. */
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
  if (!fastify.hasRequestDecorator(BODY_SHARE)) fastify.decorateRequest(BODY_SHARE, undefined);
  fastify.setErrorHandler(onError);
  addJsonParser(fastify, target.limits);
  for (const entry of target.plugins) {
    const { plugin, options } = typeof entry === 'function' ? { plugin: entry, options: undefined } : entry;
    const resolved: unknown = typeof options === 'function' ? await options(target.services) : options;
    await fastify.register(plugin as FastifyPluginAsync, { ...(resolved as object) });
  }
  addFormParser(fastify, target.limits);

  const route = { bodyLimit: target.limits.bodyBytes, exposeHeadRoute: false, handler };
  const withBody = target.overload ? { ...route, preParsing: admitBody(target.overload) } : route;
  await fastify.register(async (routes) => {
    // Fastify uses a handler once for each request. If the answer to one error fails too, it goes to the outer one.
    routes.setErrorHandler(onError);
    for (const method of routes.supportedMethods) {
      // Fastify reads no body for these, so they are spared the hook.
      const options = method === 'GET' || method === 'HEAD' ? route : withBody;
      if (prefix) routes.route({ ...options, method, url: '/', prefixTrailingSlash: 'no-slash' });
      try {
        routes.route({ ...options, method, url: '/*' });
      } catch (error) {
        // CORS takes every OPTIONS request. What other plugins cannot serve, they hand to the server's not-found handler.
        const mayBeTaken = method === 'OPTIONS' || isOwnServer;
        if (!mayBeTaken || (error as { code?: unknown }).code !== 'FST_ERR_DUPLICATED_ROUTE') throw error;
      }
    }
  });
  // Methods that Fastify has no routes for end here. A host keeps its own handler for what is outside a prefix.
  if (prefix || isOwnServer) fastify.setNotFoundHandler(handler);
}

function accept(request: FastifyRequest, reply: FastifyReply, target: MountTarget, prefix?: RegExp): HttpRequest {
  (request as unknown as Record<symbol, boolean>)[SERVED] = true;
  const accepted = new HttpRequest(request, reply, prefix);
  accepted.failure = targetProblem(accepted.url, target.limits);
  return accepted;
}

export function serveFailure(
  error: unknown,
  request: FastifyRequest,
  reply: FastifyReply,
  target: MountTarget,
  prefix?: RegExp,
): void {
  if (Reflect.get(request, SERVED) === true) return failSending(error, new HttpRequest(request, reply, prefix), target);
  const accepted = accept(request, reply, target, prefix);
  if (bodyShareOf(request)?.isRefused || isTypeWithoutBody(error, request)) return target.serve(accepted);
  accepted.bodyFailure = asBodyFailure(error, target.limits);
  if (accepted.bodyFailure === undefined) accepted.failure ??= asRefusal(error);
  target.serve(accepted);
}

/** Fastify and its plugins refuse a request by throwing an error with a `statusCode`. */
function asRefusal(error: unknown): unknown {
  const { statusCode, message } = Object(error) as { statusCode?: number; message?: string };
  return Number.isInteger(statusCode) && statusCode! >= 400 && statusCode! < 500
    ? new HttpError(statusCode!, message)
    : error;
}

/** The lifecycle is over, but its response failed before the first byte: a stream broke, or an `onSend` hook threw. */
function failSending(error: unknown, request: HttpRequest, target: MountTarget): void {
  if (!reportedByStream.has(Object(error) as object)) target.report(error, 'sending the response');
  sendPlainError(request, 500);
}
