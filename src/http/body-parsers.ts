import { parse as parseQuery } from 'node:querystring';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { bodyShareOf } from './body-reservation.ts';
import { HttpError } from './http-error.ts';
import type { Limits } from './limits.ts';
import { overloadError } from './overload.ts';
import { hasMalformedEscape, hasTooManyFields, withoutProtoField } from './request-target.ts';

type Done = (error: Error | null, body?: unknown) => void;

const FORM = 'application/x-www-form-urlencoded';
const JSON_SUFFIX = /^application\/[\w.-]+\+json\s*(;|$)/;

/**
 * The approximate heap size of each part of a parsed body, without its text. Parsed, `[{},{}]` is twenty times larger.
 */
const HEAP_BYTES = { container: 64, key: 48, item: 16 };

class BodyError extends HttpError {}

/** Parses JSON bodies within the limits. It rejects invalid JSON and a `__proto__` key. */
export function addJsonParser(fastify: FastifyInstance, limits: Limits): void {
  const parseSafely = fastify.getDefaultJsonParser('error', 'error');
  const parse = (request: FastifyRequest, text: string, done: Done): void => {
    if (text === '') return done(null, undefined);
    const structureBytes = measureJson(text, limits.jsonDepth);
    if (structureBytes === undefined)
      return done(new BodyError(400, `The JSON body nests deeper than ${limits.jsonDepth} levels.`));
    if (bodyShareOf(request)?.grow(structureBytes) === false) return done(overloadError());
    void parseSafely(request, text, (error, body) => {
      done(
        error && new BodyError(400, 'The body is not valid JSON, or has a key that would change a prototype.'),
        body,
      );
    });
  };
  // A host server's parsers do not apply Belfry's limits. Removing them here does not affect the host's own routes.
  fastify.removeContentTypeParser(['application/json', FORM, JSON_SUFFIX]);
  fastify.addContentTypeParser<string>('application/json', { parseAs: 'string' }, parse);
  fastify.addContentTypeParser<string>(JSON_SUFFIX, { parseAs: 'string' }, parse);
}

/** Parses forms within the limits, unless a plugin has added its own form parser. */
export function addFormParser(fastify: FastifyInstance, limits: Limits): void {
  if (fastify.hasContentTypeParser(FORM)) return;
  fastify.addContentTypeParser<string>(FORM, { parseAs: 'string' }, (request, text, done) => {
    if (hasTooManyFields(text, limits)) done(new BodyError(413, `The form has more than ${limits.fields} fields.`));
    else if (hasMalformedEscape(text)) done(new BodyError(400, 'The form has a malformed escape.'));
    else if (bodyShareOf(request)?.grow(text.split('&').length * (HEAP_BYTES.key + HEAP_BYTES.item)) === false)
      done(overloadError());
    else done(null, text === '' ? undefined : withoutProtoField(parseQuery(text, '&', '=', { maxKeys: 0 })));
  });
}

/** Whether Fastify rejected an unknown content type on a request that has no body. */
export function isTypeWithoutBody(error: unknown, { headers }: FastifyRequest): boolean {
  return (
    (Object(error) as { code?: unknown }).code === 'FST_ERR_CTP_INVALID_MEDIA_TYPE' &&
    headers['transfer-encoding'] === undefined &&
    (headers['content-length'] ?? '0') === '0'
  );
}

/** Returns a 4xx `HttpError` if the error is about the request's body, and otherwise undefined. */
export function asBodyFailure(error: unknown, limits: Limits): HttpError | undefined {
  if (error instanceof BodyError) return error;
  const { code, statusCode, message } = Object(error) as { code?: unknown; statusCode?: number; message?: string };
  if (code === 'FST_ERR_CTP_BODY_TOO_LARGE')
    return new HttpError(413, `The body is larger than ${limits.bodyBytes} bytes.`);
  return typeof code === 'string' && code.startsWith('FST_ERR_CTP_') && statusCode! < 500
    ? new HttpError(statusCode!, message)
    : undefined;
}

/**
 * Estimates the heap size of the parsed value's structure. Returns undefined if the JSON nests deeper than `maxDepth`.
 * This runs before parsing, because parsing such a body is the expensive step.
 */
function measureJson(json: string, maxDepth: number): number | undefined {
  let bytes = 0;
  let depth = 0;
  let inString = false;
  for (let at = 0; at < json.length; at++) {
    const character = json[at];
    if (inString) {
      if (character === '\\') at++;
      else if (character === '"') inString = false;
    } else if (character === '"') inString = true;
    else if (character === '}' || character === ']') depth--;
    else if (character === ',') bytes += HEAP_BYTES.item;
    else if (character === ':') bytes += HEAP_BYTES.key;
    else if (character === '{' || character === '[') {
      if (++depth > maxDepth) return undefined;
      bytes += HEAP_BYTES.container;
    }
  }
  return bytes;
}
