import type { Inspector, MvcEvent } from '../../../index.ts';
import type { Fields, RequestSummary } from './record.ts';

const MAX_FIELDS = 100;
const MAX_TEXT = 2000;
const MAX_STACK = 8000;

/** What the request looks like now, masked and cut to size. */
export function summarize(e: MvcEvent, inspector: Inspector, isOver: boolean): RequestSummary {
  const { request, response, routeMatch, controller, exception } = e;
  const fields = (data: unknown): Fields =>
    Object.entries(inspector.mask(data) as object)
      .slice(0, MAX_FIELDS)
      .map(([name, value]) => [cut(name), cut(textOf(value))]);
  const { controller: _controller, action, ...params } = routeMatch?.params ?? {};
  const query = fields(request.query);
  const search = query.map(([name, value]) => `${name}=${value}`).join('&');
  return {
    url: cut(maskedPath(request.basePath + request.path, params, inspector) + (search && `?${search}`)),
    status: isOver ? response.status : undefined,
    route: routeMatch?.name,
    action:
      controller && cut([controller.constructor.name, action].filter((part) => typeof part === 'string').join(' · ')),
    stack:
      exception instanceof Error && response.status >= 500
        ? cut(String(inspector.mask(exception.stack)), MAX_STACK)
        : undefined,
    sections: {
      'Route params': fields(params),
      Query: query,
      Body: fields(bodyFields(request.body)),
      'Request headers': fields(request.headers),
      'Response headers': isOver ? fields({ ...response.headers, ...request.fastify.reply.getHeaders() }) : [],
    },
  };
}

/** A copy, since a slice would keep the whole text alive. */
export function cut(text: string, limit: number = MAX_TEXT): string {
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

/** Only named fields can be masked, so of any other body only the size is kept. */
function bodyFields(body: unknown): object {
  if (typeof body === 'string' || body instanceof Uint8Array) return { size: `${Buffer.byteLength(body)} bytes` };
  return typeof body === 'object' && body !== null && !(Symbol.asyncIterator in body) ? body : {};
}

function textOf(value: unknown): string {
  if (typeof value === 'function') return value.name;
  if (typeof value !== 'object' || value === null) return String(value);
  return JSON.stringify(value, (_name, item: unknown) => (typeof item === 'bigint' ? String(item) : item));
}
