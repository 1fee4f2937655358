import { readFile } from 'node:fs/promises';
import type { IncomingMessage } from 'node:http';
import { basename, dirname, join } from 'node:path';
import { acceptedCodings, type Coding, CODINGS, compressedCopyPath } from './compressed-copies.ts';
import { contentTypeOf } from './download.ts';
import { FileMemory } from './file-memory.ts';
import { FileVersions, fingerprintOf, modifiedTime } from './file-versions.ts';
import type { HttpRequest } from './http-request.ts';
import { HttpResponse } from './http-response.ts';
import { isRangeCurrent, preconditionStatus, type Validators } from './preconditions.ts';
import { type FoundFile, lookUp, PublicFolders } from './public-folders.ts';
import { releaseBody } from './response-body.ts';

/** A file up to this size is kept in memory. */
const SMALL_FILE_BYTES = 256 * 1024;

/** One version of a file. `Body` is its bytes, or else its path. */
interface Version<Body> {
  readonly fingerprint: string;
  readonly type: string;
  readonly lastModified: string | undefined;
  readonly plain: Representation<Body>;
  readonly compressed: readonly Representation<Body>[];
}

interface Representation<Body> extends Validators {
  readonly coding: Coding | undefined;
  readonly body: Body;
}

/** Serves public files, with ETags, ranges and compressed copies. */
export class PublicFiles {
  readonly folders: PublicFolders;
  readonly versions: FileVersions = new FileVersions();
  readonly #root: string;
  readonly #memory = new FileMemory<Version<Buffer>>();
  /** What has been looked up for the batch of requests that is being served, by URL path. */
  #batch: Map<string, FoundFile | undefined> | undefined;

  /** `root` is the application's folder, which has the compressed copies if it is a build. */
  constructor(folders: readonly string[], root: string, development: boolean) {
    this.folders = new PublicFolders(folders, development);
    this.#root = root;
  }

  /** Returns the response for the requested file, if there is one. It returns a promise only if it must read the file. */
  serve(request: HttpRequest): HttpResponse | Promise<HttpResponse | undefined> | undefined {
    if ((request.method !== 'GET' && request.method !== 'HEAD') || !this.folders.mayHave(request.path))
      return undefined;
    const found = this.#find(request.path);
    if (found === undefined) return undefined;
    if (found.stats.size > SMALL_FILE_BYTES || request.headers.range !== undefined)
      return this.#stream(request, found).catch(ignoreMissingFile);
    const version = this.#memory.get(found.file, found.stamp);
    if (version !== undefined) return fromMemory(request, version);
    return this.#load(found).then((loaded) => fromMemory(request, loaded), ignoreMissingFile);
  }

  /**
   * Asks the disk once for each batch. All its requests arrived before it began, so each still gets every change that was
   * made before it was sent.
   */
  #find(path: string): FoundFile | undefined {
    if (this.#batch === undefined) {
      this.#batch = new Map();
      void Promise.resolve().then(() => (this.#batch = undefined));
    }
    if (!this.#batch.has(path)) this.#batch.set(path, this.folders.find(decodeURIComponent(path)));
    return this.#batch.get(path);
  }

  async #load(found: FoundFile): Promise<Version<Buffer>> {
    const content = await readFile(found.file);
    const version = await this.#describe(found, fingerprintOf(content), content, (file) => readFile(file));
    const size = version.compressed.reduce((sum, { body }) => sum + body.length, content.length);
    if (found.isSettled) this.#memory.set(found.file, found.stamp, version, size);
    return version;
  }

  async #describe<Body>(
    { file, stats }: FoundFile,
    fingerprint: string,
    body: Body,
    open: (file: string) => Body | Promise<Body>,
  ): Promise<Version<Body>> {
    const modified = modifiedTime(stats);
    const compressed: Representation<Body>[] = [];
    for (const coding of CODINGS) {
      const copy = lookUp(join(this.#root, compressedCopyPath(fingerprint, coding)));
      if (copy) compressed.push({ coding, etag: `"${fingerprint}-${coding}"`, modified, body: await open(copy.file) });
    }
    return {
      fingerprint,
      type: servedTypeOf(file),
      lastModified: modified === undefined ? undefined : new Date(modified).toUTCString(),
      plain: { coding: undefined, etag: `"${fingerprint}"`, modified, body },
      compressed,
    };
  }

  async #stream(request: HttpRequest, found: FoundFile): Promise<HttpResponse | undefined> {
    const { headers, method } = request;
    const version = await this.#describe(found, await this.versions.of(found), found.file, (file) => file);
    const chosen = choose(request, version);
    const status = preconditionStatus(headers, chosen);
    if (status !== undefined) return withHeaders(new HttpResponse({ status }), request, version, chosen);

    const { send } = await import('@fastify/send');
    // The library's own ETags come from the size and the time. So it sees no conditions, and only a range that applies.
    const range = method === 'GET' && isRangeCurrent(headers, chosen) ? headers.range : undefined;
    const plain = { method: 'GET', headers: { range } } as IncomingMessage;
    const options = { root: dirname(chosen.body), index: false, dotfiles: 'allow' } as const;
    const file = await send(plain, `/${encodeURIComponent(basename(chosen.body))}`, options);
    const { 'Content-Length': length, 'Content-Range': part } = file.headers;
    if (file.type === 'file') {
      const sent = { 'content-length': length!, ...(part && { 'content-range': part }) };
      const response = new HttpResponse({ status: file.statusCode, headers: sent, body: file.stream });
      return withHeaders(response, request, version, chosen);
    }
    releaseBody(file.stream);
    if (file.type === 'error' && file.statusCode >= 500) throw file.metadata.error;
    return file.statusCode === 416 ? new HttpResponse({ status: 416, headers: { 'content-range': part! } }) : undefined;
  }
}

/** Returns the `Content-Type` of a public file. Text is taken to be UTF-8. */
export function servedTypeOf(file: string): string {
  const type = contentTypeOf(file, true);
  return /^application\/(?:javascript|json)/.test(type) ? `${type}; charset=utf-8` : type;
}

function fromMemory(request: HttpRequest, version: Version<Buffer>): HttpResponse {
  const chosen = choose(request, version);
  const response = new HttpResponse();
  const status = preconditionStatus(request.headers, chosen);
  if (status === undefined) response.body = chosen.body;
  else response.status = status;
  return withHeaders(response, request, version, chosen);
}

/** A range is always taken from the file itself. */
function choose<Body>({ headers }: HttpRequest, { plain, compressed }: Version<Body>): Representation<Body> {
  if (compressed.length === 0 || headers.range !== undefined) return plain;
  for (const coding of acceptedCodings(headers['accept-encoding']))
    for (const copy of compressed) if (copy.coding === coding) return copy;
  return plain;
}

function withHeaders<Body>(
  response: HttpResponse,
  request: HttpRequest,
  version: Version<Body>,
  { etag, coding }: Representation<Body>,
): HttpResponse {
  if (response.status === 412) return response;
  // During a deployment, a page of one release may ask a server of the other. That answer must not be kept.
  const isForGood = request.query.v === version.fingerprint;
  response.putHeader('cache-control', isForGood ? 'public, max-age=31536000, immutable' : 'public, max-age=0');
  response.putHeader('etag', etag);
  if (version.lastModified !== undefined) response.putHeader('last-modified', version.lastModified);
  if (version.compressed.length > 0) response.putHeader('vary', 'Accept-Encoding');
  if (response.status === 304) return response;
  response.putHeader('accept-ranges', 'bytes');
  response.putHeader('content-type', version.type);
  if (coding !== undefined) response.putHeader('content-encoding', coding);
  return response;
}

/** A file may be removed between finding and reading it. */
function ignoreMissingFile(error: unknown): undefined {
  if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
  return undefined;
}
