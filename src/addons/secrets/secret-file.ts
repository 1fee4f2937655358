import { randomBytes, randomUUID } from 'node:crypto';
import { link, mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { BelfryError } from '../../index.ts';

const VERSION = 1;
const PRIVATE = { mode: 0o600, flag: 'wx', flush: true };

/** Reads the secret in the data folder, and creates it if needed. Processes that start together get the same secret. */
export async function readOrCreateSecret(dataDir: string): Promise<string> {
  const file = join(dataDir, 'secret.json');
  try {
    return parse(
      await readFile(file, 'utf8').catch(async (error: unknown) => {
        if (codeOf(error) !== 'ENOENT') throw error;
        await mkdir(dataDir, { recursive: true });
        await createOnce(
          file,
          `${JSON.stringify({ version: VERSION, secret: randomBytes(32).toString('base64url') })}\n`,
        );
        return readFile(file, 'utf8');
      }),
    );
  } catch (cause) {
    throw new BelfryError('BELFRY_SECRET_FILE', `Cannot keep a secret in ${file}: ${(cause as Error).message}`, {
      hint: 'Set SESSION_SECRET, or point DATA_DIR at a folder that can be written. Deleting the file logs everyone out.',
      cause,
    });
  }
}

/**
 * Creates the file atomically. A hard link appears with its full content and, unlike a rename, never replaces a file
 * that another process created first.
 */
async function createOnce(file: string, text: string): Promise<void> {
  const tempFile = `${file}.${randomUUID()}`;
  try {
    await writeFile(tempFile, text, PRIVATE);
    // Some file systems have no hard links.
    await link(tempFile, file).catch(() => writeFile(file, text, PRIVATE));
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  } finally {
    await rm(tempFile, { force: true });
  }
}

function parse(text: string): string {
  let content: { version?: unknown; secret?: unknown };
  try {
    content = Object(JSON.parse(text)) as typeof content;
  } catch {
    // The parser's own message would quote the secret.
    throw new Error('it is not JSON.');
  }
  if (content.version === VERSION && typeof content.secret === 'string' && content.secret !== '') return content.secret;
  throw new Error(`it holds no secret in version ${VERSION} of the format.`);
}

function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException).code;
}
