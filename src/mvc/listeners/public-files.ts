import type { Listener } from '../../events/internal.ts';
import { PublicFiles } from '../../http/index.ts';
import type { MvcEvent } from '../model/mvc-event.ts';

/** Creates `belfry.public-files`, which serves the files of a folder before routing. Without a folder it serves nothing. */
export function publicFilesListener(folder: string | undefined, development: boolean): Listener<MvcEvent> {
  const files = folder === undefined ? undefined : new PublicFiles(folder, development);
  return function servePublicFile(e) {
    return files?.serve(e.request);
  };
}
