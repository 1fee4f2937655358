import { gunzipSync } from 'node:zlib';
import type { PackageJson } from './packages.ts';

const BLOCK = 512;

/** Returns the package.json in a tarball of `npm pack`, or `undefined` if the bytes are something else. */
export function manifestInTarball(bytes: Uint8Array): PackageJson | undefined {
  try {
    const tar = gunzipSync(bytes);
    for (let at = 0; at + BLOCK <= tar.length;) {
      const field = (start: number, length: number): string =>
        tar.toString('utf8', at + start, at + start + length).split('\0')[0]!;
      const size = Number.parseInt(field(124, 12), 8);
      if (!(size >= 0)) return undefined;
      // The field at 345 holds the start of a long path.
      if (/^[^/]+\/package\.json$/.test(field(0, 100)) && field(345, 155) === '')
        return JSON.parse(tar.toString('utf8', at + BLOCK, at + BLOCK + size)) as PackageJson;
      at += BLOCK * (1 + Math.ceil(size / BLOCK));
    }
  } catch {
    // Neither gzip nor JSON has a check other than reading.
  }
  return undefined;
}
