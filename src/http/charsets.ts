import { TextDecoder } from 'node:util';
import { BodyError } from './http-error.ts';

const PARAMETER = /;\s*([^\s;=]+)=(?:"((?:[^"\\]|\\.)*)"|([^\s;]*))/g;
/** ASCII is a subset of UTF-8. */
const UTF_8 = /^(?:utf-?8|(?:us-)?ascii|)$/;

/** Turns the bytes of a body, or of one of its fields, into text. */
export type Decode = (bytes: Buffer) => string;

/** Returns the decoder for the `charset` of a content type, or undefined for UTF-8. It throws a 415 for an unknown charset. */
export function decoderFor(contentType: string = ''): Decode | undefined {
  const charset = charsetOf(contentType);
  if (UTF_8.test(charset)) return undefined;
  if (charset === 'utf-16') return (bytes) => decoder(isBigEndian(bytes) ? 'utf-16be' : 'utf-16le')(bytes);
  return decoder(charset);
}

function charsetOf(contentType: string): string {
  if (!contentType.includes(';')) return '';
  for (const [, name, quoted, token] of contentType.matchAll(PARAMETER))
    if (name!.toLowerCase() === 'charset') return (quoted ?? token!).toLowerCase();
  return '';
}

function decoder(charset: string): Decode {
  let textDecoder: TextDecoder;
  try {
    textDecoder = new TextDecoder(charset, { fatal: true });
  } catch {
    throw new BodyError(415, 'The charset of the body is not supported. Use UTF-8.');
  }
  return (bytes) => {
    try {
      // Without `stream`, some versions of Node decode windows-1252 as ISO-8859-1, which has no euro sign or curly quotes.
      return textDecoder.decode(bytes, { stream: true }) + textDecoder.decode();
    } catch {
      throw new BodyError(400, `The body is not valid ${textDecoder.encoding}.`);
    }
  };
}

/** A byte order mark decides. Without one, RFC 2781 says big-endian, unless the first character is little-endian ASCII. */
function isBigEndian([first, second]: Buffer): boolean {
  return !(first === 0xff && second === 0xfe) && second !== 0;
}
