import {
  chmodSync,
  closeSync,
  existsSync,
  lstatSync,
  mkdirSync,
  openSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { BelfryError, messageOf } from '../../errors/index.ts';

type Content = string | Uint8Array;
type Undo = () => void;

/**
 * Creates files, and rewrites existing ones. If any step fails, all are undone. Paths are relative to `root`. Returns a
 * function that undoes them.
 */
export function writeFiles(
  root: string,
  created: ReadonlyMap<string, Content>,
  changed: ReadonlyMap<string, string> = new Map(),
): Undo {
  const undos: Undo[] = [];
  const undoAll = (): void =>
    undos
      .splice(0)
      .toReversed()
      .forEach((undo) => undo());
  try {
    for (const file of created.keys()) assertNotExists(root, file);
    for (const [file, content] of created) create(join(root, file), content, undos);
    for (const [file, text] of changed) {
      const path = realpathSync(join(root, file));
      const before = readFileSync(path);
      replace(path, text, undos);
      undos.push(() => replace(path, before, []));
    }
    return undoAll;
  } catch (cause) {
    undoAll();
    if (cause instanceof BelfryError) throw cause;
    throw new BelfryError('BELFRY_CANNOT_WRITE', `Cannot write in ${root}: ${messageOf(cause)}`, {
      hint: 'Nothing was changed.',
    });
  }
}

export function assertNotExists(root: string, file: string): void {
  try {
    lstatSync(join(root, file));
  } catch {
    // If the cause is not that the file is missing, writing it fails too, and reports that.
    return;
  }
  throw new BelfryError('BELFRY_FILE_EXISTS', `${file} already exists.`, {
    hint: 'Nothing was changed. Choose another name.',
  });
}

function create(path: string, content: Content, undos: Undo[]): void {
  createFolder(dirname(path), undos);
  const descriptor = openSync(path, 'wx');
  undos.push(() => rmSync(path, { force: true }));
  try {
    writeFileSync(descriptor, content);
  } finally {
    closeSync(descriptor);
  }
}

function createFolder(folder: string, undos: Undo[]): void {
  if (existsSync(folder)) return;
  createFolder(dirname(folder), undos);
  mkdirSync(folder);
  undos.push(() => rmdirSync(folder));
}

/** Writes a temporary file and renames it, so that a full disk cannot truncate the original. */
function replace(path: string, text: Content, undos: Undo[]): void {
  const tempFile = `${path}.${process.pid}.tmp`;
  create(tempFile, text, undos);
  chmodSync(tempFile, statSync(path).mode);
  renameSync(tempFile, path);
}
