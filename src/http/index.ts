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
export { bodyReservationOf } from './body-reservation.ts';
export { type Coding, CODINGS, compressedCopyPath } from './compressed-copies.ts';
export { toHttpResponse } from './fetch-response.ts';
export { fingerprintOf } from './file-versions.ts';
export { HttpError, plainError, PROBLEM_JSON, statusText } from './http-error.ts';
export { HttpRequest } from './http-request.ts';
export { HttpResponse } from './http-response.ts';
export { JSON_TYPE, toJson } from './json.ts';
export { loadCompilers } from './lazy-compilers.ts';
export { DEFAULT_LIMITS, type Limits } from './limits.ts';
export { mount, type PluginEntry, type MountTarget } from './mount.ts';
export { Overload } from './overload.ts';
export type { TrustProxy } from './proxies.ts';
export { PublicFiles, servedTypeOf } from './public-files.ts';
export { pathOf } from './request-target.ts';
export { catchEarlyStreamErrors, isResponseBody, releaseBody } from './response-body.ts';
export { dropSuccessHeaders, isEventStream, resetReply, send, sendPlainError } from './send.ts';
export { Server } from './server.ts';
