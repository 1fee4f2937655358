import { type Readable, Stream } from 'node:stream';

/** Text, bytes, a Node stream, a web stream, or any async iterable. */
export type ResponseBody = string | Uint8Array | AsyncIterable<unknown>;

/** What can be set as a body. */
export type BodyInput = ResponseBody | ArrayBufferLike | ArrayBufferView | Blob;

type Tagged = { [Symbol.toStringTag]?: string };

/** A blob as a stream that can be read many times, because many requests may share one response. */
export class BlobBody implements AsyncIterable<unknown> {
  readonly blob: Blob;

  constructor(blob: Blob) {
    this.blob = blob;
  }

  [Symbol.asyncIterator](): AsyncIterator<unknown> {
    return this.blob.stream()[Symbol.asyncIterator]();
  }
}

export function isStream(body: unknown): body is AsyncIterable<unknown> {
  return typeof body === 'object' && body !== null && Symbol.asyncIterator in body;
}

export function isResponseBody(value: unknown): value is BodyInput {
  if (typeof value !== 'object' || value === null) return typeof value === 'string';
  return ArrayBuffer.isView(value) || isStream(value) || isArrayBuffer(value) || isBlob(value);
}

/** Converts the other kinds of binary data to a `ResponseBody`. The bytes are not copied. */
export function toResponseBody(body: BodyInput): ResponseBody {
  if (typeof body !== 'object' || body instanceof Uint8Array) return body;
  if (ArrayBuffer.isView(body)) return Buffer.from(body.buffer, body.byteOffset, body.byteLength);
  if (isArrayBuffer(body)) return Buffer.from(body);
  return isBlob(body) ? new BlobBody(body) : body;
}

function isArrayBuffer(value: object): value is ArrayBufferLike {
  const tag = (value as Tagged)[Symbol.toStringTag];
  return tag === 'ArrayBuffer' || tag === 'SharedArrayBuffer';
}

function isBlob(value: object): value is Blob {
  const tag = (value as Tagged)[Symbol.toStringTag];
  return tag === 'Blob' || tag === 'File';
}

/**
 * Adds an `error` listener to a stream that waits to be sent. Without one, a failure would crash the process. The
 * stream keeps its error, which is reported when the stream is sent.
 */
export function catchEarlyStreamErrors(body: unknown): void {
  if (body instanceof Stream && !body.listeners('error').includes(ignore)) body.on('error', ignore);
}

function ignore(): void {}

/** Closes a stream that will not be sent, and ignores its later errors. */
export function releaseBody(body: unknown): void {
  if (!isStream(body)) return;
  const stream = body as Partial<Readable>;
  if (stream.on && stream.destroy) stream.on('error', ignore).destroy?.();
  else if (body instanceof ReadableStream) body.cancel().catch(ignore);
}
