import { unbundledStack } from '../../../conventions/index.ts';
import type { Inspector, MvcEvent } from '../../../index.ts';
import type { Fields, RequestSummary } from './record.ts';

const MAX_FIELDS = 100;
const MAX_TEXT = 2000;
const MAX_STACK = 8000;

/** Returns a snapshot of the request, with secrets masked and long values truncated. */
export function summarize(e: MvcEvent, inspector: Inspector, isFinished: boolean): RequestSummary {
  const { request, response, routeMatch, controller, exception } = e;
  const fields = (data: unknown): Fields =>
    Object.entries(inspector.mask(data) as object)
      .slice(0, MAX_FIELDS)
      .map(([name, value]) => [truncate(name), truncate(textOf(value))]);
  const { controller: _controller, action, ...params } = routeMatch?.params ?? {};
  const query = fields(request.query);
  const search = query.map(([name, value]) => `${name}=${value}`).join('&');
  return {
    url: truncate(maskedPath(request.basePath + request.path, params, inspector) + (search && `?${search}`)),
    status: isFinished ? response.status : undefined,
    route: routeMatch?.name,
    action:
      controller &&
      truncate([controller.constructor.name, action].filter((part) => typeof part === 'string').join(' · ')),
    stack:
      exception instanceof Error && response.status >= 500
        ? truncate(unbundledStack(String(inspector.mask(exception.stack))), MAX_STACK)
        : undefined,
    sections: {
      'Route params': fields(params),
      Query: query,
      Body: fields(bodyFields(request.body)),
      'Request headers': fields(request.headers),
      'Response headers': isFinished ? fields({ ...response.headers, ...request.fastify.reply.getHeaders() }) : [],
    },
  };
}

/** Truncates long text. The result is a copy, because a slice would keep the whole string in memory. */
export function truncate(text: string, limit: number = MAX_TEXT): string {
  return text.length > limit ? `${Buffer.from(text.slice(0, limit)).toString()}…` : text;
}

/** A route such as `/reset/:token` has a secret in its path. */
function maskedPath(path: string, params: Record<string, unknown>, inspector: Inspector): string {
  const masked = inspector.mask(params) as Record<string, unknown>;
  const secrets = Object.entries(params).flatMap(([name, value]) =>
    typeof value === 'string' && value !== '' && masked[name] !== value ? [[value, String(masked[name])] as const] : [],
  );
  return secrets.length === 0
    ? path
    : secrets.reduce((text, [secret, mask]) => text.replaceAll(secret, mask), decodeURIComponent(path));
}

/** Only named fields can be masked. For a text or binary body, only the size is kept. */
function bodyFields(body: unknown): object {
  if (typeof body === 'string' || body instanceof Uint8Array) return { size: `${Buffer.byteLength(body)} bytes` };
  if (typeof body !== 'object' || body === null || Symbol.asyncIterator in body) return {};
  // A getter may throw, as those of a form with an oversized file do.
  const fields = Object.entries(Object.getOwnPropertyDescriptors(body)).filter(([, { enumerable }]) => enumerable);
  return Object.fromEntries(fields.map(([name, field]) => [name, field.get ? '(not read)' : field.value]));
}

function textOf(value: unknown): string {
  if (typeof value === 'function') return value.name;
  if (typeof value !== 'object' || value === null) return String(value);
  return JSON.stringify(value, (_name, item: unknown) => (typeof item === 'bigint' ? String(item) : item));
}
