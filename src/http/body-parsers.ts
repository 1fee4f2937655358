import type { FastifyInstance, FastifyRequest } from 'fastify';
import { bodyReservationOf } from './body-reservation.ts';
import { decoderFor } from './charsets.ts';
import { tooLargeError } from './compressed-body.ts';
import { BodyError, HttpError } from './http-error.ts';
import type { Limits } from './limits.ts';
import { overloadError } from './overload.ts';
import { setRawBody } from './raw-body.ts';
import { hasTooManyFields, parseForm, parseLegacyForm } from './url-encoded.ts';

type Done = (error: Error | null, body?: unknown) => void;
/** Fastify passes on what a parser throws, as if it had called `done` with it. */
type Parser = (request: FastifyRequest, bytes: Buffer, done: Done) => void;

const JSON_TYPE = 'application/json';
const TEXT_TYPE = 'text/plain';
const FORM_TYPE = 'application/x-www-form-urlencoded';
const ANY_JSON = /^application\/(?:[\w.-]+\+)?json\s*(;|$)/;
const ANY_TEXT = /^text\/plain\s*(;|$)/;
const UTF_8_PARAMETERS = ['; charset=utf-8', '; charset=UTF-8', ';charset=utf-8', ';charset=UTF-8'];

/** The approximate heap size of each part of a parsed body, without its text. Parsed, `[{},{}]` is twenty times larger. */
const HEAP_BYTES = { container: 64, key: 48, item: 16 };

/**
 * Adds the parsers for JSON, text and forms around the registration of the plugins. A plugin's routes can use the first
 * two, and a plugin can replace any of them. Returns the types that plugins have replaced.
 */
export async function addParsers(
  fastify: FastifyInstance,
  limits: Limits,
  registerPlugins: () => Promise<void>,
): Promise<string[]> {
  const json = jsonParser(fastify, limits);
  const add = (type: string | RegExp, parse: Parser): unknown =>
    fastify.addContentTypeParser<Buffer>(type, { parseAs: 'buffer' }, (request, bytes, done) => {
      setRawBody(request, bytes);
      if (bytes.length === 0) done(null, undefined);
      else parse(request, bytes, done);
    });
  // A host server's parsers do not apply Belfry's limits. Removing them here does not affect the host's own routes.
  fastify.removeContentTypeParser([JSON_TYPE, TEXT_TYPE, FORM_TYPE, ANY_JSON, ANY_TEXT]);
  // Fastify rejects a second parser for a type. A pattern leaves the type's name free for a plugin.
  add(ANY_JSON, json);
  add(ANY_TEXT, parseText);
  await registerPlugins();

  const replaced = [JSON_TYPE, TEXT_TYPE, FORM_TYPE].filter((type) => fastify.hasContentTypeParser(type));
  // A name wins over any pattern, so a plugin's pattern such as /^text\// does not take these types by accident.
  if (!replaced.includes(JSON_TYPE) && fastify.hasContentTypeParser(ANY_JSON)) add(JSON_TYPE, json);
  if (!replaced.includes(TEXT_TYPE) && fastify.hasContentTypeParser(ANY_TEXT)) add(TEXT_TYPE, parseText);
  if (!replaced.includes(FORM_TYPE)) add(FORM_TYPE, formParser(limits));
  return replaced;
}

/** Returns the common values of `Content-Type` that certainly select one of Belfry's parsers, after `addParsers`. */
export function ownContentTypes(fastify: FastifyInstance, replaced: readonly string[]): string[] {
  return [JSON_TYPE, TEXT_TYPE, FORM_TYPE]
    .filter((type) => !replaced.includes(type) && fastify.hasContentTypeParser(type))
    .flatMap((type) => [
      type,
      ...UTF_8_PARAMETERS.map((parameter) => type + parameter).filter((each) => !fastify.hasContentTypeParser(each)),
    ]);
}

function parseText(request: FastifyRequest, bytes: Buffer, done: Done): void {
  done(null, textOf(request, bytes));
}

function textOf(request: FastifyRequest, bytes: Buffer): string {
  return decoderFor(request.headers['content-type'])?.(bytes) ?? bytes.toString();
}

/** Parses JSON within the limits. It rejects invalid JSON and a `__proto__` key. */
function jsonParser(fastify: FastifyInstance, limits: Limits): Parser {
  const parseSafely = fastify.getDefaultJsonParser('error', 'error');
  return (request, bytes, done) => {
    const text = textOf(request, bytes);
    const structureBytes = measureJson(text, limits.jsonDepth);
    if (structureBytes === undefined)
      throw new BodyError(400, `The JSON body nests deeper than ${limits.jsonDepth} levels.`);
    if (bodyReservationOf(request)?.grow(structureBytes) === false) throw overloadError();
    void parseSafely(request, text, (error, body) => {
      done(
        error && new BodyError(400, 'The body is not valid JSON, or has a key that would change a prototype.'),
        body,
      );
    });
  };
}

function formParser(limits: Limits): Parser {
  return (request, bytes, done) => {
    const decode = decoderFor(request.headers['content-type']);
    // Zero bytes mean UTF-16, in which even `&` and `=` must be decoded first.
    const isLegacy = decode !== undefined && !bytes.includes(0);
    const text = isLegacy ? bytes.toString('latin1') : (decode?.(bytes) ?? bytes.toString());
    if (hasTooManyFields(text, limits.fields))
      throw new BodyError(413, `The form has more than ${limits.fields} fields.`);
    if (bodyReservationOf(request)?.grow(text.split('&').length * (HEAP_BYTES.key + HEAP_BYTES.item)) === false)
      throw overloadError();
    const fields = isLegacy ? parseLegacyForm(text, decode) : parseForm(text);
    if (fields === undefined) throw new BodyError(400, 'The form has a malformed escape.');
    done(null, fields);
  };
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
  if (code === 'FST_ERR_CTP_BODY_TOO_LARGE') return tooLargeError(limits.bodyBytes);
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
  for (let at = 0; at < json.length; at++) {
    const character = json[at];
    if (character === '"') at = endOfString(json, at);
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

/** Returns the index of the quote that ends the string at `start`. A search is much faster than a loop over the text. */
function endOfString(json: string, start: number): number {
  for (let end = json.indexOf('"', start + 1); end !== -1; end = json.indexOf('"', end + 1)) {
    let backslashes = 0;
    while (json[end - backslashes - 1] === '\\') backslashes++;
    if (backslashes % 2 === 0) return end;
  }
  return json.length;
}
