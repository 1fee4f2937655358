import { readdirSync, type Stats, statSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { FileVersions } from './file-versions.ts';
import type { HttpRequest } from './http-request.ts';
import { HttpResponse } from './http-response.ts';
import { isRangeCurrent, preconditionStatus, type Validators } from './preconditions.ts';
import { releaseBody } from './response-body.ts';

const RECHECK_MS = 1000;

/** Serves the files of a folder, with ETags and ranges. It never serves dot files, except in `.well-known`. */
export class PublicFiles {
  readonly #folder: string;
  readonly #recheckMs: number;
  readonly #versions = new FileVersions();
  /** The names at the folder's top level. Only a path that starts with one of them causes a disk access. */
  #entries = new Set<string>();
  #modified: number | undefined;
  #checkedAt = -Infinity;

  constructor(folder: string, development: boolean) {
    this.#folder = folder;
    this.#recheckMs = development ? 0 : RECHECK_MS;
  }

  /** Returns the response for the requested file. Returns undefined synchronously if there cannot be such a file. */
  serve(request: HttpRequest): Promise<HttpResponse | undefined> | undefined {
    if (request.method !== 'GET' && request.method !== 'HEAD') return undefined;
    const now = Date.now();
    if (Math.abs(now - this.#checkedAt) >= this.#recheckMs) this.#refresh(now);
    if (this.#entries.size === 0) return undefined;
    const { path } = request;
    const end = path.indexOf('/', 1);
    const first = path.slice(1, end === -1 ? undefined : end);
    return this.#entries.has(first.includes('%') ? decodeURIComponent(first) : first) ? this.#send(request) : undefined;
  }

  #refresh(now: number): void {
    this.#checkedAt = now;
    const stats = statSync(this.#folder, { throwIfNoEntry: false });
    if (stats?.mtimeMs === this.#modified && this.#recheckMs > 0) return;
    this.#modified = stats?.mtimeMs;
    this.#entries = new Set(stats?.isDirectory() ? readdirSync(this.#folder) : []);
  }

  async #send({ method, headers, path }: HttpRequest): Promise<HttpResponse | undefined> {
    if (/[/\\]\./.test(decodeURIComponent(path).replace(/^\/\.well-known\//, '/'))) return undefined;
    const { send } = await import('@fastify/send');
    // The library's own ETags come from the size and the time. So it sees no conditions, and only a range that applies.
    const plain = { method: 'GET', headers: {} } as IncomingMessage;
    let version: Validators | undefined;
    const onFile = async (found: string, stats: Stats): Promise<void> => {
      version = await this.#versions.of(found, stats);
      if (preconditionStatus(headers, version) !== undefined) plain.method = 'HEAD';
      else if (method === 'GET' && isRangeCurrent(headers, version)) plain.headers.range = headers.range;
    };
    const options = { root: this.#folder, index: false, dotfiles: 'allow', etag: false, lastModified: false } as const;
    const file = await send(plain, path, { ...options, onFile });
    if (file.type === 'file' && version !== undefined) {
      const response = new HttpResponse({ status: file.statusCode, headers: file.headers, body: file.stream });
      return withValidators(response, version, preconditionStatus(headers, version));
    }
    releaseBody(file.stream);
    if (file.type === 'error' && file.statusCode >= 500) throw file.metadata.error;
    if (file.statusCode !== 416) return undefined;
    return new HttpResponse({ status: 416, headers: { 'content-range': file.headers['Content-Range']! } });
  }
}

function withValidators(response: HttpResponse, { etag, modified }: Validators, status?: 304 | 412): HttpResponse {
  if (status !== undefined) {
    response.discardBody();
    if (status === 412) return new HttpResponse({ status });
    response.status = status;
  }
  response.putHeader('etag', etag);
  if (modified !== undefined) response.putHeader('last-modified', new Date(modified).toUTCString());
  return response;
}
