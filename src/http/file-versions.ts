import { createHash } from 'node:crypto';
import { createReadStream, type Stats } from 'node:fs';
import type { Validators } from './preconditions.ts';

/** Packagers give every file one fixed time, such as 1970, 1980 or 1985. Such a time says nothing about the content. */
const EARLIEST_REAL_TIME = Date.UTC(2001, 0, 1);
const MAX_FILES = 10_000;

/** Computes the ETags of files from their content, so that they agree across servers and change with every release. */
export class FileVersions {
  readonly #tags = new Map<string, { readonly stamp: string; readonly etag: Promise<string> }>();

  /** A file is read again only after it has changed. Unlike `mtime`, `ctime` cannot be set back. */
  async of(path: string, { ino, size, mtimeMs, ctimeMs }: Stats): Promise<Validators> {
    const stamp = `${ino} ${size} ${mtimeMs} ${ctimeMs}`;
    let entry = this.#tags.get(path);
    if (entry?.stamp !== stamp) {
      if (this.#tags.size >= MAX_FILES) this.#tags.delete(this.#tags.keys().next().value!);
      this.#tags.set(path, (entry = { stamp, etag: hashFile(path) }));
      entry.etag.catch(() => this.#tags.delete(path));
    }
    // RFC 9110 forbids a Last-Modified in the future.
    const modified = Math.floor(Math.min(mtimeMs, Date.now()) / 1000) * 1000;
    return { etag: await entry.etag, modified: modified < EARLIEST_REAL_TIME ? undefined : modified };
  }
}

async function hashFile(path: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(path)) hash.update(chunk as Buffer);
  return `"${hash.digest('base64url').slice(0, 22)}"`;
}
