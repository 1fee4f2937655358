import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { ConfigShape, MvcEvent } from '../../index.ts';
import { isSchema } from '../input/internal.ts';

/** A failure as problem details (RFC 9457), with the `details` of its `HttpError`. */
export interface ApiProblem {
  readonly type: string;
  readonly title: string;
  readonly status: number;
  readonly detail?: string;
  /** The invalid fields of the request. */
  readonly errors?: readonly { readonly field: string; readonly message: string }[];
  readonly [member: string]: unknown;
}

export interface ApiConfig {
  /** The document's title. The default is `API`. */
  title?: string;
  /** The document's version. The default is `1.0.0`. */
  version?: string;
  /** The document's introduction, in Markdown. */
  description?: string;
  /** The path at which Swagger UI is served, with the document at `<path>/openapi.json`. By default there is none. */
  docs?: string | null;
  /** Every failure at or below this path is an API error, even without an endpoint. The default is `/api`; `null` means none. */
  prefix?: string | null;
  /** Returns the JSON body for a failure, in place of the problem details. */
  formatError?: ((problem: ApiProblem, e: MvcEvent) => unknown) | null;
  /** Describes the result of `formatError` in the document. */
  errorSchema?: StandardSchemaV1 | null;
  /** Describes an authenticator that does not read `Authorization`. The key is the scheme of its challenge, in lower case. */
  securitySchemes?: Record<string, { type: string; [member: string]: unknown } | null>;
}

export const DEFAULT_PREFIX = '/api';

const PATH = /^(?:\/[\w~-][\w.~-]*)+$/;

export const API_SHAPE: ConfigShape = {
  title: 'string',
  version: 'string',
  description: 'string',
  docs: (value) =>
    (typeof value === 'string' && PATH.test(value)) || 'a path such as "/api/docs", with no "/" at its end',
  prefix: (value) =>
    value === '/' ||
    (typeof value === 'string' && PATH.test(value)) ||
    '"/", or a path such as "/api" with no "/" at its end',
  securitySchemes: { '*': { type: 'string', '*': 'any' } },
  formatError: 'function',
  errorSchema: (value) => isSchema(value) || 'a Standard Schema',
};
