import { join, resolve, sep } from 'node:path';
import { BelfryError, invalidArgument } from '../../errors/index.ts';
import type { PublicFiles } from '../../http/index.ts';
import type { Router } from '../../router/index.ts';
import { currentContext } from '../model/request-scope.ts';
import type { ConfiguredParts } from './parts.ts';

/** Outside development, a file is looked at this often. A fingerprint that is out of date still gets the current file. */
const RECHECK_MS = 1000;
const MAX_PATHS = 10_000;

/** Makes the URLs of public files, for the view helper `asset`. */
export class Assets {
  readonly #parts: ConfiguredParts;
  readonly #files: PublicFiles;
  readonly #router: Router;
  readonly #known = new Map<string, { readonly url: string; readonly checkedAt: number }>();

  constructor(parts: ConfiguredParts, files: PublicFiles, router: Router) {
    this.#parts = parts;
    this.#files = files;
    this.#router = router;
  }

  url(path: string, options?: { forceCanonical?: boolean }): string {
    if (typeof path !== 'string') throw invalidArgument('The path given to asset()', 'a string', path);
    // The base URL can get its default after the boot.
    const { baseUrl } = this.#router;
    const basePath = currentContext(this.#parts.shared)?.request.basePath ?? baseUrl?.configuredPrefix ?? '';
    if (!options?.forceCanonical) return basePath + this.#fingerprinted(path);
    // Never the request's host, which the client chooses: an absolute URL usually goes into a mail.
    if (baseUrl === undefined) {
      throw new BelfryError('BELFRY_REQUEST_URL_REQUIRED', `The absolute URL of the asset "${path}" needs an origin.`, {
        hint: 'Set http.baseUrl or APP_URL.',
      });
    }
    const origin = baseUrl.originFor(undefined, undefined);
    return origin + (baseUrl.prefix || basePath) + this.#fingerprinted(path);
  }

  #fingerprinted(path: string): string {
    const now = Date.now();
    const known = this.#known.get(path);
    if (known && !this.#parts.development && Math.abs(now - known.checkedAt) < RECHECK_MS) return known.url;
    const absolute = path.replace(/^(?:\.?\/)*/, '/');
    const found = this.#files.folders.find(absolute);
    if (found === undefined && !this.#isStylesheetOutput(absolute)) throw this.#notFound(path);
    const encoded = absolute.split('/').map(encodeURIComponent).join('/');
    const url = found ? `${encoded}?v=${this.#files.versions.ofSync(found)}` : encoded;
    if (this.#known.size >= MAX_PATHS) this.#known.clear();
    this.#known.set(path, { url, checkedAt: now });
    return url;
  }

  /** `belfry/css` compiles nothing in tests, where a page must render all the same. */
  #isStylesheetOutput(path: string): boolean {
    const { config, modules, root } = this.#parts;
    if (!path.endsWith('.css') || !modules.some(({ name }) => name === 'belfry/css')) return false;
    const sheets = Object.values((config.css ?? {}) as Record<string, { destination?: string } | null>);
    const outputs = sheets.flatMap((sheet) => (sheet?.destination ? [resolve(root, sheet.destination) + sep] : []));
    return this.#files.folders.paths.some((folder) =>
      outputs.some((output) => (join(folder, path) + sep).startsWith(output)),
    );
  }

  #notFound(path: string): BelfryError {
    const { folders } = this.#files;
    return new BelfryError('BELFRY_ASSET_NOT_FOUND', `No public folder has the file "${path.slice(0, 200)}".`, {
      spelling: { given: path.slice(0, 200).replace(/^\/?(?:public\/)?/, ''), known: folders.someFiles() },
      hint: `Give a path inside ${folders.paths.join(' or ') || 'http.publicDir'}, with no query. If a bundler writes the file, run it first.`,
    });
  }
}
