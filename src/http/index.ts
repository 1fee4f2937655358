import './fast-ticks.ts';

export type {
  FastifyBaseLogger,
  FastifyListenOptions,
  FastifyPluginAsync,
  FastifyServerOptions,
  InjectOptions,
  LightMyRequestResponse,
} from 'fastify';
export { inBatches } from './batches.ts';
export { bodyShareOf } from './body-reservation.ts';
export { HttpError, plainError, PROBLEM_JSON, statusText } from './http-error.ts';
export { HttpRequest } from './http-request.ts';
export { holdBody, HttpResponse, isResponseBody, releaseBody, toHttpResponse } from './http-response.ts';
export { DEFAULT_LIMITS, type Limits } from './limits.ts';
export { mount, type PluginEntry, type MountTarget } from './mount.ts';
export { Overload } from './overload.ts';
export { PublicFiles } from './public-files.ts';
export { pathOf } from './request-target.ts';
export { isEventStream, resetReply, send, sendPlainError } from './send.ts';
export { Server, type TrustProxy } from './server.ts';
