import { randomUUID } from 'node:crypto';
import { openAsBlob } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { Application, HttpError, HttpResponse, injectable } from 'belfry';
import { Database } from 'belfry/db';
import type { UploadedFile } from 'belfry/input';

/**
 * Keeps uploads in the data folder, where no URL reaches them. A column holds `<name on disk>/<original name>`. Call
 * `save` and `remove` in the transaction that changes the column, so that the files follow its outcome.
 */
@injectable()
export class {{pascal}}Files {
  constructor(
    private readonly application: Application,
    private readonly db: Database,
  ) {}

  async save(upload: UploadedFile): Promise<string> {
    const stored = `${randomUUID()}/${upload.name}`;
    await upload.saveAs(this.#path(stored));
    this.db.afterRollback(() => rm(this.#path(stored), { force: true }));
    return stored;
  }

  remove(stored: string | null): void {
    if (stored) this.db.afterCommit(() => rm(this.#path(stored), { force: true }));
  }

  async download(stored: string | null): Promise<HttpResponse> {
    if (!stored) throw new HttpError(404, 'There is no such file.');
    return HttpResponse.download(await openAsBlob(this.#path(stored)), stored.split('/')[1]!);
  }

  #path(stored: string): string {
    return join(this.application.dataDir, 'uploads/{{module}}', stored.split('/')[0]!);
  }
}
