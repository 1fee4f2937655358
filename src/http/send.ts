import { type OutgoingHttpHeaders, validateHeaderName, validateHeaderValue } from 'node:http';
import { finished, Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';
import { checkCoding } from './fetch-response.ts';
import { appendToList, isWrongForError } from './headers.ts';
import { plainError } from './http-error.ts';
import type { HttpRequest } from './http-request.ts';
import type { HttpResponse } from './http-response.ts';
import { JSON_TYPE, toJson } from './json.ts';
import { hasPipelinedSuccessor, onLostInPipeline } from './pipelining.ts';
import { BlobBody, isStream, releaseBody } from './response-body.ts';

/** Stream errors that are already reported. Fastify also passes one to the error handler if no byte was sent yet. */
export const reportedStreamErrors = new WeakSet<object>();

/** Writes the response. For a stream, it returns a promise that resolves when the stream ends or fails. */
export function send(
  request: HttpRequest,
  response: HttpResponse,
  report: (error: unknown, origin: string) => void,
): Promise<void> | undefined {
  const { reply } = request;
  const { body, headers, status } = response;
  reply.code(status);
  for (const name in headers) {
    const value = headers[name];
    if (value === undefined) continue;
    if (name === 'vary') reply.header(name, joinVary(reply, value));
    else reply.header(name, name === 'set-cookie' ? cookiesFor(request, response) : value);
  }
  if (headers.connection === 'close' && hasPipelinedSuccessor(reply)) reply.header('connection', 'keep-alive');
  // For HEAD too, the body passes through the `onSend` hooks, and Node drops it. Fastify measures it if no length is set.
  if (request.method === 'HEAD' && body && !isStream(body)) reply.removeHeader('content-length');
  if (status === 204 || status === 205 || status === 304) sendWithoutBody(reply, response);
  else if (typeof body !== 'object' || body instanceof Uint8Array) reply.send(body);
  else if (isStream(body)) return sendStream(request, body, report);
  // The types allow no other object, but JavaScript code may set one.
  else (reply.hasHeader('content-type') ? reply : reply.type(JSON_TYPE)).send(toJson(body));
  return undefined;
}

/** Removes the headers that must not be sent with an error: those of the lost body, and those that allow caching. */
export function dropSuccessHeaders(request: HttpRequest, response: HttpResponse): void {
  const { reply } = request;
  for (const [name, value] of Object.entries(response.headers))
    if (isWrongForError(name, value)) response.removeHeader(name);
  for (const [name, value] of Object.entries(reply.getHeaders()))
    if (isWrongForError(name, value)) reply.removeHeader(name);
}

/** Prepares the reply for a second attempt after a response could not be written. That attempt sets the cookies again. */
export function resetReply(reply: FastifyReply): void {
  dropUnusableHeaders(reply);
  reply.removeHeader('set-cookie');
}

/** Writes an error without Fastify's hooks, after sending through them has failed. CORS and security headers stay. */
export function sendPlainError(request: HttpRequest, status: number): void {
  const { reply } = request;
  if (reply.raw.headersSent) return void reply.raw.destroy();
  dropUnusableHeaders(reply);
  const { type, body } = plainError(status, request.prefersJson);
  const headers = { ...reply.getHeaders(), 'content-type': type, 'content-length': Buffer.byteLength(body) };
  reply.raw.writeHead(status, headers as OutgoingHttpHeaders).end(request.method === 'HEAD' ? '' : body);
}

function dropUnusableHeaders(reply: FastifyReply): void {
  // A failed `writeHead` leaves the reason phrase of its status behind.
  if (reply.request.raw.httpVersionMajor === 1) reply.raw.statusMessage = '';
  for (const [name, value] of Object.entries(reply.getHeaders()))
    if (isWrongForError(name, value) || !isValidHeader(name, value)) reply.removeHeader(name);
}

function isValidHeader(name: string, value: unknown): boolean {
  try {
    validateHeaderName(name);
    validateHeaderValue(name, value as string);
    return true;
  } catch {
    return false;
  }
}

function joinVary(reply: FastifyReply, value: string | readonly string[]): string {
  const fromPlugins = reply.getHeader('vary');
  if (fromPlugins === undefined && typeof value === 'string') return value;
  return appendToList('vary', String(fromPlugins ?? ''), String(value));
}

/** Returns a new list, because Fastify adds to the one that it is given. */
function cookiesFor(request: HttpRequest, { headers, cookiesToSecure }: HttpResponse): string[] {
  const lines = [headers['set-cookie']!].flat();
  if (cookiesToSecure === undefined || request.scheme !== 'https') return lines;
  return lines.map((line) => (cookiesToSecure.includes(line) ? `${line}; Secure` : line));
}

function sendWithoutBody(reply: FastifyReply, { body, status }: HttpResponse): void {
  releaseBody(body);
  if (reply.hasHeader('transfer-encoding')) reply.removeHeader('transfer-encoding');
  // RFC 9110: a 204 must have no length (section 8.6), and a 205 must have no content (section 15.3.6).
  if (status === 204) reply.removeHeader('content-length');
  if (status === 205) reply.header('content-length', '0');
  reply.send();
}

function sendStream(
  request: HttpRequest,
  body: AsyncIterable<unknown>,
  report: (error: unknown, origin: string) => void,
): Promise<void> {
  const { reply } = request;
  const stream = toByteStream(request.method === 'HEAD' ? unreadUnlessHooked(body, reply) : body, reply);
  stream.on('error', (error) => {
    reportedStreamErrors.add(Object(error) as object);
    if (!reply.raw.destroyed && !request.isCausedByAbort(error)) report(error, 'the response stream');
  });
  const blob = body instanceof BlobBody ? body.blob : undefined;
  if (blob) reply.header('content-length', String(blob.size));
  if (!reply.hasHeader('content-type')) reply.type(blob?.type || 'application/octet-stream');
  reply.send(stream);
  // A client of server-sent events waits for the headers, and the first event may come much later.
  if (isEventStream(request)) stream.once('resume', () => reply.raw.flushHeaders());
  return new Promise((resolve) => {
    const end = (): void => {
      releaseBody(body);
      resolve();
    };
    finished(reply.raw, end);
    onLostInPipeline(reply, end);
  });
}

/** Returns the body for HEAD. An `onSend` hook can read it, but it ends once it is piped to the client, because it may be endless. */
function unreadUnlessHooked(body: AsyncIterable<unknown>, reply: FastifyReply): AsyncIterable<unknown> {
  let isPiped = false;
  reply.raw.once('pipe', () => (isPiped = true));
  return (async function* () {
    if (isPiped) return;
    for await (const chunk of body) {
      if (isPiped) return;
      yield chunk;
    }
  })();
}

/** Returns a byte stream, which fails on a chunk that is not text or bytes. On the socket, such a chunk would crash the process. */
function toByteStream(body: AsyncIterable<unknown>, reply: FastifyReply): Readable {
  if ('pipe' in body && !(body as Readable).readableObjectMode) return body as Readable;
  if (!(body instanceof ReadableStream)) return Readable.from(body, { objectMode: false });
  const name = 'content-encoding';
  return Readable.fromWeb(checkCoding(body, reply.getHeader(name), () => void reply.removeHeader(name)));
}

export function isEventStream(request: HttpRequest): boolean {
  const { reply } = request;
  if (String(reply.getHeader('content-type')).startsWith('text/event-stream')) return true;
  // Node keeps the headers passed to `writeHead` only as the text that it sent.
  return /^content-type: *text\/event-stream/im.test(String(Reflect.get(reply.raw, '_header')));
}
