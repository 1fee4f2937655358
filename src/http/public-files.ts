import { readdirSync, statSync } from 'node:fs';
import type { HttpRequest } from './http-request.ts';
import { HttpResponse, releaseBody } from './http-response.ts';

const RECHECK_MS = 1000;

/** Serves the files of a folder, with ETags and ranges. It never serves dot files, except in `.well-known`. */
export class PublicFiles {
  readonly #folder: string;
  readonly #recheckMs: number;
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

  async #send({ raw, path }: HttpRequest): Promise<HttpResponse | undefined> {
    if (/[/\\]\./.test(decodeURIComponent(path).replace(/^\/\.well-known\//, '/'))) return undefined;
    const { send } = await import('@fastify/send');
    const file = await send(raw, path, { root: this.#folder, index: false, dotfiles: 'allow' });
    if (file.type === 'file')
      return new HttpResponse({ status: file.statusCode, headers: file.headers, body: file.stream });
    releaseBody(file.stream);
    if (file.type === 'error' && file.statusCode >= 500) throw file.metadata.error;
    const contentRange = file.headers['Content-Range'];
    const isRefusal = file.statusCode === 412 || file.statusCode === 416;
    return isRefusal
      ? new HttpResponse({ status: file.statusCode, headers: contentRange ? { 'content-range': contentRange } : {} })
      : undefined;
  }
}
