import { HttpError, type HttpRequest, type MvcEvent } from '../../index.ts';
import { keysOf } from './field-names.ts';
import type { Fields } from './fields.ts';
import type { Problem } from './validate.ts';

interface IncompleteBody {
  /** The fields and the files that were within the limit. */
  readonly body: Fields;
  /** One for each field that had a file over the limit. */
  readonly problems: readonly Problem[];
}

const incomplete = new WeakMap<HttpRequest, IncompleteBody>();

export function fileTooLarge(maxBytes: number): HttpError {
  return new HttpError(413, `A file is larger than ${maxBytes} bytes.`);
}

/**
 * Returns the value for `request.body` of a form that had files over the limit. Only `Input.form` can report them, so
 * other code must not take the rest for the whole form: reading any field except `_csrf` throws the 413.
 */
export function lockBody(e: MvcEvent, body: Fields, names: ReadonlySet<string>): Fields {
  const maxBytes = e.application.limits.uploadBytes;
  const message = `The file is larger than ${sizeText(maxBytes)}.`;
  const problems = [...names].map((name) => ({ field: keysOf(name).filter(Boolean).join('.'), message }));
  incomplete.set(e.request, { body, problems });

  const locked = Object.create(null) as Fields;
  for (const name of new Set([...Object.keys(body), ...names])) {
    const get = (): unknown => {
      // Once the response is decided, only logs and tools read the body.
      if (name === '_csrf' || e.name === 'finish' || e.request.fastify.reply.raw.headersSent) return body[name];
      throw fileTooLarge(maxBytes);
    };
    Object.defineProperty(locked, name, { get, enumerable: true, configurable: true });
  }
  return locked;
}

/** Makes the rest of such a body readable, and returns the errors of its files. Any other body has none. */
export function unlockBody(request: HttpRequest): readonly Problem[] {
  const found = incomplete.get(request);
  if (found) request.body = found.body;
  return found?.problems ?? [];
}

export function hasOversizedFiles(request: HttpRequest): boolean {
  return incomplete.has(request);
}

function sizeText(bytes: number): string {
  if (bytes % 2 ** 20 === 0) return `${bytes / 2 ** 20} MiB`;
  return bytes % 1024 === 0 ? `${bytes / 1024} KiB` : `${bytes} bytes`;
}
