import { createRequire } from 'node:module';
import { extname } from 'node:path';

/** Control characters, the marks that reverse the direction of text, and the separators of folders. */
const UNSAFE = /[\p{Cc}\p{Bidi_Control}/\\]/gu;
/** Browsers disagree about these in a quoted file name. */
const NOT_PORTABLE = /[^ -~]|["%]/gu;

/** Returns the `Content-Disposition` for a download (RFC 6266). Any name works, and old clients get an ASCII version. */
export function attachment(filename: string): string {
  // The round trip through bytes replaces a lone surrogate, which cannot be encoded.
  const name = Buffer.from(filename).toString().replace(UNSAFE, '_');
  if (name === '') return 'attachment';
  const ascii = name.normalize('NFD').replace(/\p{M}/gu, '').replace(NOT_PORTABLE, '_');
  if (ascii === name) return `attachment; filename="${name}"`;
  const encoded = encodeURIComponent(name).replace(/['()*]/g, (c) => `%${c.charCodeAt(0).toString(16).toUpperCase()}`);
  return `attachment; filename="${ascii}"; filename*=UTF-8''${encoded}`;
}

/** Returns the content type for a file name's extension. The table of types is loaded on first use. */
export function contentTypeOf(filename: string, isText: boolean): string {
  const { mime } = createRequire(import.meta.url)('@fastify/send') as {
    mime: { getType(name: string): string | null };
  };
  const type = mime.getType(extname(filename)) ?? 'application/octet-stream';
  return isText && type.startsWith('text/') ? `${type}; charset=utf-8` : type;
}
