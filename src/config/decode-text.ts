import { BelfryError } from '../errors/index.ts';
import { lineAt } from './messages.ts';

type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be';

/**
 * Decodes a user's file from UTF-8 or UTF-16. The result has no byte-order mark, and its line ends are `\n`. Any other
 * encoding is an error, because a code page cannot be detected from the bytes. `file` names the file in that error.
 */
export function decodeText(bytes: Uint8Array, file: string): string {
  const encoding = encodingOf(bytes);
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const damaged = normalize(new TextDecoder(encoding).decode(bytes));
    throw notText(`${file}:${lineAt(damaged, damaged.indexOf('\uFFFD'))} is not valid ${encoding.toUpperCase()}.`);
  }
  if (text.includes('\0')) throw notText(`${file} holds zero bytes, so it is neither UTF-8 nor UTF-16 text.`);
  return normalize(text);
}

export function encodingOf(bytes: Uint8Array): Encoding {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  if (!bytes.includes(0)) return 'utf-8';
  // Without a byte-order mark, spaces, line ends and punctuation show the byte order. Letters do not: 4E 00 is both "N"
  // and "一".
  let [little, big] = [0, 0];
  for (let i = 0; i + 1 < bytes.length; i += 2) {
    if (bytes[i + 1] === 0) little += weightOf(bytes[i]!);
    if (bytes[i] === 0) big += weightOf(bytes[i + 1]!);
  }
  // In UTF-16, every space and line end has a zero byte beside it. In UTF-8 with a stray zero byte, most do not.
  const strays = bytes.filter((byte, i) => (byte === 0x0a || byte === 0x20) && bytes[i ^ 1] !== 0).length;
  const zeros = bytes.filter((byte) => byte === 0).length;
  if (strays >= zeros && bytes.every((byte) => byte < 0x80)) return 'utf-8';
  return little >= big ? 'utf-16le' : 'utf-16be';
}

function weightOf(byte: number): number {
  return '\n\r\t :=<>"\','.includes(String.fromCharCode(byte)) ? 100 : 1;
}

function normalize(text: string): string {
  return text.replace(/^\uFEFF+/, '').replaceAll(/\r\n?/g, '\n');
}

function notText(problem: string): BelfryError {
  return new BelfryError('BELFRY_INVALID_ENCODING', problem, { hint: 'Save the file as UTF-8.' });
}
