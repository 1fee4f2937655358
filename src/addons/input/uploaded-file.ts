import { type Blob, File } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import { copyFile, mkdir, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';

/**
 * An uploaded file in `request.body`. It is a web `File` whose content stays on disk until the request ends. The client
 * chooses its `name` and `type`, so do not trust them: show them as text, and choose the path to save to yourself.
 */
export class UploadedFile extends File {
  readonly #path: string;

  /** @internal */
  constructor(content: Blob, { path, name, type }: { path: string; name: string | undefined; type: string }) {
    super([content], safeFileName(name ?? ''), { type });
    this.#path = path;
  }

  /** Copies the file to a path and creates missing folders. The write is atomic, and replaces an existing file. */
  async saveAs(path: string): Promise<void> {
    const partial = join(dirname(path), `.${randomUUID()}.partial`);
    await mkdir(dirname(path), { recursive: true });
    try {
      await copyFile(this.#path, partial);
      await rename(partial, path);
    } finally {
      await rm(partial, { force: true });
    }
  }
}

/** Removes folders, control characters and leading dots, so that even `join(folder, file.name)` stays in the folder. */
function safeFileName(name: string): string {
  const last = name.split(/[/\\:]/).at(-1)!;
  const visible = last.slice(-200).replaceAll(/[\p{Cc}\p{Bidi_Control}\p{Surrogate}]/gu, '');
  return visible.replace(/^[.\s]+/, '') || 'upload';
}
