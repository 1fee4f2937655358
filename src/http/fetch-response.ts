import { brotliDecompressSync, constants, gunzipSync, inflateSync } from 'node:zlib';
import { HttpResponse } from './http-response.ts';

/** These describe one connection, or a body whose length may have changed. */
const TRANSFER_HEADERS = [
  'connection',
  'content-length',
  'keep-alive',
  'te',
  'trailer',
  'transfer-encoding',
  'upgrade',
];
/** The codings that `fetch` undoes in every version of Node. */
const DECODED_BY_FETCH = /^(?:\s*(?:(?:x-)?gzip|deflate|br)\s*(?:,|$))+$/i;

/** Bodies that may already be decoded although their headers say otherwise, as in `new Response(fetched.body, fetched)`. */
const mayBeDecoded = new WeakSet<object>();

/** Converts a Fetch API `Response`, and returns an `HttpResponse` unchanged. Checking the tag avoids loading that API. */
export function toHttpResponse(value: unknown): HttpResponse | undefined {
  if (value instanceof HttpResponse) return value;
  if (typeof value !== 'object' || value === null || Reflect.get(value, Symbol.toStringTag) !== 'Response')
    return undefined;
  const { status, headers, body, type } = value as Response;
  const response = new HttpResponse({ status, ...(body && { body }) });
  for (const [name, text] of headers) {
    if (name === 'set-cookie') response.appendHeader(name, text);
    else if (!TRANSFER_HEADERS.includes(name)) response.setHeader(name, text);
  }
  const coding = headers.get('content-encoding');
  if (coding === null) return response;
  // A response that a program has constructed has the type `default`. One from `fetch` has another.
  // Brotli data has no signature to check, so a `Date` header is taken to mean that the headers were copied from `fetch`.
  const isFetched = type !== 'default' || (coding === 'br' && headers.has('date'));
  if (isFetched && DECODED_BY_FETCH.test(coding)) response.removeHeader('content-encoding');
  else if (body instanceof ReadableStream) mayBeDecoded.add(body);
  else if (body !== null) response.removeHeader('content-encoding');
  return response;
}

/** Calls `onDecoded` before the first chunk is sent, if a `Response`'s body turns out not to be in its declared coding. */
export function checkCoding(body: ReadableStream, codings: unknown, onDecoded: () => void): ReadableStream {
  if (!mayBeDecoded.has(body)) return body;
  const coding = String(codings).split(',').at(-1)!.trim().toLowerCase();
  let isChecked = false;
  return body.pipeThrough(
    new TransformStream<Uint8Array>({
      transform(chunk, controller) {
        if (!isChecked && !canStart(coding, chunk)) onDecoded();
        isChecked ||= chunk.length > 0;
        controller.enqueue(chunk);
      },
    }),
  );
}

/** Whether data in this coding can start with these bytes. */
function canStart(coding: string, chunk: Uint8Array): boolean {
  const options = { maxOutputLength: 1024, finishFlush: constants.Z_SYNC_FLUSH };
  try {
    const start = Buffer.from(chunk.subarray(0, 1024));
    if (coding === 'zstd') return '28b52ffd'.startsWith(start.toString('hex', 0, 4));
    if (coding === 'gzip' || coding === 'x-gzip') gunzipSync(start, options);
    else if (coding === 'deflate') inflateSync(start, options);
    else if (coding === 'br')
      brotliDecompressSync(start, { ...options, finishFlush: constants.BROTLI_OPERATION_FLUSH });
    return true;
  } catch (error) {
    return (error as { code?: unknown }).code === 'ERR_BUFFER_TOO_LARGE';
  }
}
