import { finished, pipeline, type Readable, Transform, type TransformCallback } from 'node:stream';
import { createBrotliDecompress, createGunzip, createInflate, createInflateRaw } from 'node:zlib';
import type { FastifyRequest } from 'fastify';
import { BodyError } from './http-error.ts';

type CreateDecompressor = (firstByte: number) => Transform;

const DECOMPRESSORS = new Map<string, CreateDecompressor>([
  ['gzip', () => createGunzip()],
  ['x-gzip', () => createGunzip()],
  // Some clients leave out the zlib wrapper (RFC 9110, section 8.4.1.2).
  ['deflate', (firstByte) => ((firstByte & 0x0f) === 8 ? createInflate() : createInflateRaw())],
  ['br', () => createBrotliDecompress()],
]);
/** Each coding takes memory and time, and no real client applies more than this. */
const MAX_CODINGS = 2;

/**
 * Returns the body of a request with its `Content-Encoding` undone, and removes that header, so that no parser undoes it
 * again. It throws a 415 for a coding that it does not know. The stream fails as soon as it exceeds `limit` bytes.
 */
export function decompress({ headers, raw }: FastifyRequest, payload: Readable, limit: number): Readable {
  // A plugin that has replaced the stream is responsible for the coding.
  if (headers['content-encoding'] === undefined || payload !== raw) return payload;
  const codings = headers['content-encoding']
    .toLowerCase()
    .split(',')
    .map((coding) => coding.trim())
    .filter((coding) => coding !== '' && coding !== 'identity');
  if (codings.length === 0) return payload;
  // Multipart readers take the bytes from the socket, so they would not see the decompressed stream.
  if (/^\s*multipart\//i.test(headers['content-type'] ?? '')) throw unsupported('identity');
  if (codings.length > MAX_CODINGS || !codings.every((coding) => DECOMPRESSORS.has(coding)))
    throw unsupported('gzip, deflate, br');
  delete raw.headers['content-encoding'];

  const stages = codings.toReversed().map((coding) => new Decompressor(coding, limit));
  const first = stages[0]!;
  const last = stages.at(-1)!;
  if (first !== last) pipeline(stages, () => {});
  last.on('error', () => {});
  first.once('close', () => payload.unpipe(first).resume());
  payload.on('error', (error) => first.destroy(error)).pipe(first);
  // Fastify compares this with `Content-Length`.
  return Object.defineProperty(last, 'receivedEncodedLength', { get: () => first.bytesIn });
}

export function tooLargeError(limit: number): BodyError {
  return new BodyError(413, `The body is larger than ${limit} bytes.`);
}

function unsupported(accepted: string): BodyError {
  return new BodyError(415, 'The Content-Encoding of the body is not supported.', {
    headers: { 'accept-encoding': accepted },
  });
}

/** Undoes one coding. The limit applies to its input too, because endless input can decompress to nothing. */
class Decompressor extends Transform {
  bytesIn = 0;
  readonly #coding: string;
  readonly #limit: number;
  #bytesOut = 0;
  #zlib: Transform | undefined;

  constructor(coding: string, limit: number) {
    super();
    this.#coding = coding;
    this.#limit = limit;
  }

  override _transform(chunk: Buffer, _encoding: string, done: TransformCallback): void {
    if (chunk.length === 0) return done();
    if ((this.bytesIn += chunk.length) > this.#limit) return done(tooLargeError(this.#limit));
    (this.#zlib ??= this.#start(chunk[0]!)).write(chunk, () => done());
  }

  override _flush(done: TransformCallback): void {
    if (this.#zlib === undefined) return done();
    finished(this.#zlib.end(), (error) => error ?? done());
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#zlib?.destroy();
    done(error);
  }

  #start(firstByte: number): Transform {
    return DECOMPRESSORS.get(this.#coding)!(firstByte)
      .on('error', () => this.destroy(new BodyError(400, `The body is not valid ${this.#coding} data.`)))
      .on('data', (chunk: Buffer) => {
        if ((this.#bytesOut += chunk.length) > this.#limit) this.destroy(tooLargeError(this.#limit));
        else this.push(chunk);
      });
  }
}
