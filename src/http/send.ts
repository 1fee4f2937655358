import { finished, Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';
import { plainError } from './http-error.ts';
import type { HttpRequest } from './http-request.ts';
import { type HttpResponse, isStream, releaseBody } from './http-response.ts';
import { hasPipelinedSuccessor, onLostInPipeline } from './pipelining.ts';

/** Stream errors that are already reported. Fastify also passes one to the error handler if no byte was sent yet. */
export const reportedStreamErrors = new WeakSet<object>();

/** Writes the response. For a stream, it returns a promise that resolves when the stream ends or fails. */
export function send(
  request: HttpRequest,
  response: HttpResponse,
  report: (error: unknown, origin: string) => void,
): Promise<void> | undefined {
  const { reply } = request;
  const { body, headers } = response;
  reply.code(response.status);
  for (const name in headers) {
    const value = headers[name];
    if (value !== undefined) reply.header(name, name === 'vary' ? joinVary(reply, value) : value);
  }
  if (headers.connection === 'close' && hasPipelinedSuccessor(reply)) reply.header('connection', 'keep-alive');
  if (request.method === 'HEAD' || response.status === 204 || response.status === 304)
    sendWithoutBody(request, response);
  else if (isStream(body)) return sendStream(request, body, report);
  else reply.send(body);
  return undefined;
}

/** Removes the headers of a response that could not be written, so that another response can be sent. */
export function resetReply(reply: FastifyReply): void {
  for (const name of Object.keys(reply.getHeaders())) reply.removeHeader(name);
}

/** Writes an error without Fastify's hooks. It is used after sending through the hooks has failed. */
export function sendPlainError(request: HttpRequest, status: number): void {
  const { reply } = request;
  if (reply.raw.headersSent) return void reply.raw.destroy();
  resetReply(reply);
  const { type, body } = plainError(status, request.prefersJson);
  reply.raw.writeHead(status, { 'content-type': type, 'content-length': Buffer.byteLength(body) }).end(body);
}

function joinVary(reply: FastifyReply, value: string | readonly string[]): string {
  return [reply.getHeader('vary') ?? [], value].flat().join(', ');
}

function sendWithoutBody({ reply }: HttpRequest, { body, status }: HttpResponse): void {
  if (status !== 204 && status !== 304 && (typeof body === 'string' || body instanceof Uint8Array)) {
    reply.header('content-length', String(Buffer.byteLength(body)));
    if (!reply.hasHeader('content-type'))
      reply.type(typeof body === 'string' ? 'text/plain; charset=utf-8' : 'application/octet-stream');
  }
  releaseBody(body);
  reply.send();
}

function sendStream(
  request: HttpRequest,
  body: AsyncIterable<unknown>,
  report: (error: unknown, origin: string) => void,
): Promise<void> {
  const { reply } = request;
  const stream = toByteStream(body);
  stream.on('error', (error) => {
    reportedStreamErrors.add(Object(error) as object);
    if (!reply.raw.destroyed && !request.isAbortEcho(error)) report(error, 'the response stream');
  });
  if (!reply.hasHeader('content-type')) reply.type('application/octet-stream');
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

/**
 * Returns a byte stream, which fails on a chunk that is not text or bytes. On the socket, such a chunk would crash the
 * process.
 */
function toByteStream(body: AsyncIterable<unknown>): Readable {
  if ('pipe' in body && !(body as Readable).readableObjectMode) return body as Readable;
  return body instanceof ReadableStream ? Readable.fromWeb(body) : Readable.from(body, { objectMode: false });
}

export function isEventStream(request: HttpRequest): boolean {
  const { reply } = request;
  if (String(reply.getHeader('content-type')).startsWith('text/event-stream')) return true;
  // Node keeps the headers passed to `writeHead` only as the text that it sent.
  return /^content-type: *text\/event-stream/im.test(String(Reflect.get(reply.raw, '_header')));
}
