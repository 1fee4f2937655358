import { createWriteStream, openAsBlob } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { MultipartFile, MultipartValue } from '@fastify/multipart';
import { HttpError, type MvcEvent } from '../../index.ts';
import { partsOf } from './multipart.ts';
import { fileTooLarge, lockBody } from './oversized-files.ts';
import { UploadedFile } from './uploaded-file.ts';

export const DEFAULT_MAX_FILES = 20;
/** Extra bytes allowed for the boundaries and headers of the parts, and for data that the parser has read ahead. */
const FRAMING_BYTES = 1024 * 1024;
/** A body of this size is read to its end even with low limits, to report a large file by its field. */
const ALWAYS_READABLE_BYTES = 64 * 1024 * 1024;

/** Streams one request's files to a private temporary folder, which is removed when the request ends. */
export class Uploads {
  readonly #event: MvcEvent;
  readonly #maxFiles: number;
  readonly #stop = new AbortController();
  /** The names of the fields that had a file over the limit. */
  readonly #oversized = new Set<string>();
  #folder: string | undefined;
  #storing: Promise<unknown> | undefined;
  #files = 0;
  #textBytes = 0;

  constructor(event: MvcEvent) {
    this.#event = event;
    this.#maxFiles = event.application.config.input?.maxFiles ?? DEFAULT_MAX_FILES;
  }

  /** Reads the body into `request.body`. If the body cannot be used, it throws without waiting for the rest of the body. */
  async receive(): Promise<void> {
    const { request } = this.#event;
    const { signal } = this.#stop;
    request.signal.throwIfAborted();
    request.signal.addEventListener('abort', () => this.#stop.abort(request.signal.reason));
    const stopped = new Promise<never>((_resolve, reject) => {
      signal.addEventListener('abort', () => reject(signal.reason));
    });
    try {
      request.body = await Promise.race([this.#read(), stopped]);
    } catch (error) {
      this.#stop.abort(error);
      // Discard the rest and keep the connection open: a browser reads no response until it has sent everything.
      request.raw.unpipe().resume();
      throw request.signal.aborted ? request.signal.reason : this.#toHttpError(error);
    }
  }

  async dispose(): Promise<void> {
    await this.#storing?.catch(() => {});
    if (this.#folder !== undefined) await rm(this.#folder, { recursive: true, force: true });
  }

  async #read(): Promise<Record<string, unknown>> {
    const { request, application } = this.#event;
    const { bodyBytes, uploadBytes, fields } = application.limits;
    const parts = await partsOf(request, { fileSize: uploadBytes, fieldSize: bodyBytes, parts: fields });
    this.#stop.signal.throwIfAborted();
    this.#limitTotalSize();

    const body = Object.create(null) as Record<string, unknown>;
    for await (const part of parts) {
      this.#stop.signal.throwIfAborted();
      const value = part.type === 'file' ? await (this.#storing = this.#store(part)) : this.#text(part);
      const name = part.fieldname as string | undefined;
      if (value !== undefined && name !== undefined) body[name] = name in body ? [body[name], value].flat() : value;
    }
    return this.#oversized.size === 0 ? body : lockBody(this.#event, body, this.#oversized);
  }

  /**
   * Limits the total size. The parser reports a text field that is too long only at the field's end, and never reports
   * bytes outside the parts.
   */
  #limitTotalSize(): void {
    const { request, application } = this.#event;
    const { bodyBytes, uploadBytes } = application.limits;
    let received = 0;
    // Pause the stream, so that no data is lost before the parser is connected.
    request.raw.pause().on('data', (chunk: Buffer) => {
      received += chunk.length;
      // #canSkipFile has checked the declared length, and Node reads no more than that.
      if (this.#oversized.size > 0) return;
      if (received > bodyBytes + FRAMING_BYTES + this.#files * uploadBytes && !this.#stop.signal.aborted)
        this.#stop.abort(this.#tooMuchText());
    });
  }

  #text({ value, valueTruncated }: MultipartValue): string {
    // The plugin parses a part that has a JSON content type, with no depth limit. Convert it back: form fields are
    // text.
    const text = typeof value === 'string' ? value : JSON.stringify(value);
    this.#textBytes += Buffer.byteLength(text);
    if (valueTruncated || this.#textBytes > this.#event.application.limits.bodyBytes) throw this.#tooMuchText();
    return text;
  }

  async #store({ file, fieldname, filename, mimetype }: MultipartFile): Promise<UploadedFile | undefined> {
    if (++this.#files > this.#maxFiles) throw new HttpError(413, `The form has more than ${this.#maxFiles} files.`);
    const refuse = (): void => {
      if (fieldname && this.#canSkipFile()) this.#oversized.add(fieldname);
      else this.#stop.abort(fileTooLarge(this.#event.application.limits.uploadBytes));
    };
    if (file.truncated) refuse();
    file.once('limit', refuse);

    this.#folder ??= await mkdtemp(join(tmpdir(), 'belfry-upload-'));
    const path = join(this.#folder, String(this.#files));
    const target = createWriteStream(path, { flags: 'wx' });
    const closed = new Promise<void>((resolve) => target.once('close', resolve));
    try {
      await pipeline(file, target, { signal: this.#stop.signal });
    } finally {
      // Wait until the file is closed. A file that is still being opened could be created after its folder is removed.
      target.destroy();
      await closed;
    }
    if (file.truncated) return undefined;
    // A browser sends an empty part without a file name for a file field that was left empty.
    if (!filename && target.bytesWritten === 0) return undefined;
    return new UploadedFile(await openAsBlob(path), { path, name: filename, type: mimetype });
  }

  /** Whether to discard a file that is too large and read the rest of the form. A browser always declares the length. */
  #canSkipFile(): boolean {
    const { request, application } = this.#event;
    const { bodyBytes, uploadBytes } = application.limits;
    const readable = Math.max(ALWAYS_READABLE_BYTES, bodyBytes + FRAMING_BYTES + this.#maxFiles * uploadBytes);
    return !request.prefersJson && Number(request.headers['content-length']) <= readable;
  }

  #tooMuchText(): HttpError {
    return new HttpError(413, `The form's text is larger than ${this.#event.application.limits.bodyBytes} bytes.`);
  }

  #toHttpError(error: unknown): unknown {
    const { code, syscall } = Object(error) as { code?: string; syscall?: string };
    // A full or missing disk is a server error, not a client error.
    if (error instanceof HttpError || syscall !== undefined) return error;
    return code === 'FST_PARTS_LIMIT'
      ? new HttpError(413, `The form has more than ${this.#event.application.limits.fields} fields.`)
      : new HttpError(400, 'The multipart body is malformed, or has a field name that is not allowed.');
  }
}
