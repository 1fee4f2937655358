import { HTTP_METHODS } from '../../conventions/index.ts';
import { HttpResponse } from '../../http/index.ts';
import { CodedFailure } from './failures.ts';

/** The value of `Allow` for a resource that handles these methods. */
export function allowHeader(methods: readonly string[]): string {
  const all = new Set([...methods, ...(methods.includes('GET') ? ['HEAD'] : []), 'OPTIONS']);
  return [...HTTP_METHODS.filter((method) => all.delete(method)), ...all].join(', ');
}

/**
 * Responds to OPTIONS with the allowed methods. Throws a 405 for any other method that the resource does not handle.
 */
export function answerOtherMethod(method: string, handled: readonly string[]): HttpResponse {
  const headers = { allow: allowHeader(handled) };
  if (method === 'OPTIONS') return new HttpResponse({ status: 204, headers });
  throw CodedFailure.of('error-method-not-allowed', 405, headers);
}
