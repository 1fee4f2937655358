import { readFile, stat } from 'node:fs/promises';
import { promisify } from 'node:util';
import { brotliCompress, constants, gzip } from 'node:zlib';
import { type Coding, CODINGS, compressedCopyPath, fingerprintOf, servedTypeOf } from '../../http/index.ts';
import type { Compiler } from './compiler.ts';

/** Other types, such as pictures, video and WOFF, are compressed already. */
const COMPRESSIBLE = /^text\/|(?:javascript|json|xml|wasm|ttf|otf|icon|bmp)(?:;|$)/;
/** Below this, the headers of a compressed response cost about what it saves. */
const MIN_BYTES = 256;
const MAX_BYTES = 64 * 1024 * 1024;
/** Brotli's best quality takes seconds for each megabyte, so larger files get a faster one. */
const BEST_QUALITY_BYTES = 1024 * 1024;

/** Writes a Brotli and a gzip copy of each public file that gets at least a tenth smaller. */
export async function writeCompressedCopies(files: readonly string[], compiler: Compiler): Promise<void> {
  for (const file of files) {
    const { size } = await stat(file);
    if (size < MIN_BYTES || size > MAX_BYTES || !COMPRESSIBLE.test(servedTypeOf(file))) continue;
    const content = await readFile(file);
    const fingerprint = fingerprintOf(content);
    await Promise.all(
      CODINGS.map(async (coding) => {
        const copy = await compress(content, coding);
        if (copy.length <= size * 0.9) compiler.write(compressedCopyPath(fingerprint, coding), copy);
      }),
    );
  }
}

function compress(content: Buffer, coding: Coding): Promise<Buffer> {
  if (coding === 'gzip') return promisify(gzip)(content, { level: constants.Z_BEST_COMPRESSION });
  const quality = content.length <= BEST_QUALITY_BYTES ? constants.BROTLI_MAX_QUALITY : 8;
  return promisify(brotliCompress)(content, { params: { [constants.BROTLI_PARAM_QUALITY]: quality } });
}
