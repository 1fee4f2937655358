import { METHODS } from 'node:http';
import { BelfryError, describeValue, didYouMean } from '../../errors/index.ts';

const PATH_OR_URL = /^(?:\/|https?:\/\/[^/?#])/i;

/** Parses the arguments of `explain`. A URL without a method means GET. */
export function parseRequest(first: string, second: string | undefined): { method: string; url: string } {
  if (second === undefined && PATH_OR_URL.test(first)) return { method: 'GET', url: first };
  const method = first.toUpperCase();
  if (!METHODS.includes(method)) {
    const isTypo = second !== undefined && !PATH_OR_URL.test(first);
    throw new BelfryError('BELFRY_INVALID_ARGUMENT', `${describeValue(first)} is no HTTP method.`, {
      hint: isTypo ? didYouMean(method, METHODS) : 'Give a method and then a path: belfry explain GET /products/7',
    });
  }
  if (second !== undefined && PATH_OR_URL.test(second)) return { method, url: second };
  throw new BelfryError(
    'BELFRY_INVALID_ARGUMENT',
    second === undefined ? 'The URL is missing.' : `${describeValue(second)} is neither a path nor an http(s) URL.`,
    { hint: `Give a path that starts with "/", as in: belfry explain ${method} /products/7` },
  );
}
