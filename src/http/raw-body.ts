import type { Readable } from 'node:stream';
import type { FastifyRequest } from 'fastify';

export const RAW_BODY = Symbol('belfry.rawBody');

export function rawBodyOf(request: FastifyRequest): Buffer | undefined {
  return (request as unknown as Record<symbol, Buffer | undefined>)[RAW_BODY];
}

export function setRawBody(request: FastifyRequest, bytes: Buffer): void {
  (request as unknown as Record<symbol, Buffer>)[RAW_BODY] = bytes;
}

/** Keeps a copy of a body while a plugin's parser reads it. A body over `limit` bytes is not kept. */
export function recordRawBody(request: FastifyRequest, payload: Readable, limit: number): void {
  // One growing buffer, because a list of tiny chunks would take many times the body's size.
  let buffer = Buffer.alloc(0);
  let length = 0;
  // Unlike `on`, `prependListener` does not start the stream.
  payload.prependListener('data', (data: Buffer | string) => {
    const chunk = typeof data === 'string' ? Buffer.from(data) : data;
    const start = length;
    if ((length += chunk.length) > limit) return;
    if (length > buffer.length) buffer = Buffer.concat([buffer], Math.max(length, buffer.length * 2));
    chunk.copy(buffer, start);
  });
  payload.once('end', () => length <= limit && setRawBody(request, buffer.subarray(0, length)));
}
