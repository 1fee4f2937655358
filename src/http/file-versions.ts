import { createHash, type Hash } from 'node:crypto';
import { closeSync, createReadStream, openSync, readSync, type Stats } from 'node:fs';
import type { FoundFile } from './public-folders.ts';

/** Packagers give every file one fixed time, such as 1970, 1980 or 1985. Such a time says nothing about the content. */
const EARLIEST_REAL_TIME = Date.UTC(2001, 0, 1);
const MAX_FILES = 10_000;

/**
 * Computes the fingerprints of files from their content, so that they agree across servers and change with every
 * release. A file is read again only after it has changed.
 */
export class FileVersions {
  readonly #known = new Map<string, { readonly stamp: string; fingerprint: string | Promise<string> }>();

  async of({ file, stamp }: FoundFile): Promise<string> {
    const known = this.#known.get(file);
    if (known?.stamp === stamp) return known.fingerprint;
    const fingerprint = hashFile(file);
    this.#keep(file, stamp, fingerprint);
    fingerprint.catch(() => this.#known.delete(file));
    return fingerprint;
  }

  /** For templates, which do not wait. */
  ofSync({ file, stamp }: FoundFile): string {
    const known = this.#known.get(file);
    if (known?.stamp === stamp && typeof known.fingerprint === 'string') return known.fingerprint;
    const fingerprint = hashFileSync(file);
    this.#keep(file, stamp, fingerprint);
    return fingerprint;
  }

  #keep(file: string, stamp: string, fingerprint: string | Promise<string>): void {
    if (this.#known.size >= MAX_FILES) this.#known.delete(this.#known.keys().next().value!);
    this.#known.set(file, { stamp, fingerprint });
  }
}

/** Returns the time for `Last-Modified`, which RFC 9110 forbids to be in the future. */
export function modifiedTime({ mtimeMs }: Stats): number | undefined {
  const modified = Math.floor(Math.min(mtimeMs, Date.now()) / 1000) * 1000;
  return modified < EARLIEST_REAL_TIME ? undefined : modified;
}

export function fingerprintOf(content: Uint8Array): string {
  return shorten(createHash('sha256').update(content));
}

async function hashFile(file: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(file)) hash.update(chunk as Buffer);
  return shorten(hash);
}

function hashFileSync(file: string): string {
  const hash = createHash('sha256');
  const chunk = Buffer.allocUnsafe(256 * 1024);
  const descriptor = openSync(file, 'r');
  try {
    for (let size; (size = readSync(descriptor, chunk)) > 0;) hash.update(chunk.subarray(0, size));
  } finally {
    closeSync(descriptor);
  }
  return shorten(hash);
}

function shorten(hash: Hash): string {
  return hash.digest('base64url').slice(0, 22);
}
