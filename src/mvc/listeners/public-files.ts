import type { Listener } from '../../events/internal.ts';
import type { PublicFiles } from '../../http/index.ts';
import type { MvcEvent } from '../model/mvc-event.ts';

/** Creates `belfry.public-files`, which serves the files of the public folders before routing. */
export function publicFilesListener(files: PublicFiles): Listener<MvcEvent> {
  const hasFolders = files.folders.paths.length > 0;
  return function servePublicFile(e) {
    return hasFolders ? files.serve(e.request) : undefined;
  };
}
