import { getHeapStatistics } from 'node:v8';

/** The config section `limits`. The defaults are high enough for ordinary use. */
export interface Limits {
  /** The largest JSON, form or text body. Beyond it: 413. */
  bodyBytes: number;
  /** The largest uploaded file. Beyond it: 413. */
  uploadBytes: number;
  /** The longest path and query. Beyond it: 414. */
  urlBytes: number;
  /** All headers of a request together. Beyond it: 431. */
  headerBytes: number;
  /** How deeply a JSON body may nest. Beyond it: 400. */
  jsonDepth: number;
  /** How many fields a query (400) or a form (413) may have. */
  fields: number;
  /** The largest session. */
  sessionBytes: number;
  /** How deeply forwards may nest. Beyond it: 500. */
  forwardDepth: number;
  /** How many requests may be in progress at once, without health probes and event streams. Beyond it: 503. */
  inFlight: number;
  /** How much memory the bodies of those requests may take. The default is an eighth of the heap's limit. Beyond it: 503. */
  inFlightBytes: number;
  /** How long a request may wait for its listeners. Beyond it: 503. */
  requestMs: number;
  /** How long shutdown waits for work in progress. */
  shutdownMs: number;
}

export const DEFAULT_LIMITS: Readonly<Limits> = Object.freeze({
  bodyBytes: 1024 * 1024,
  uploadBytes: 10 * 1024 * 1024,
  urlBytes: 8 * 1024,
  headerBytes: 32 * 1024,
  jsonDepth: 64,
  fields: 1000,
  sessionBytes: 64 * 1024,
  forwardDepth: 10,
  inFlight: 10_000,
  inFlightBytes: Math.floor(getHeapStatistics().heap_size_limit / 8),
  requestMs: 30_000,
  shutdownMs: 10_000,
});
