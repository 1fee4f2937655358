import { STATUS_CODES } from 'node:http';
import type { Endpoint } from '../endpoints/endpoint.ts';
import type { Content, JsonSchema, Operation, ResponseDescription } from './document.ts';

const TEXT = { type: 'string' };

/** The body of an error, unless `api.formatError` replaces it. */
export const PROBLEM: JsonSchema = {
  $ref: '#/$defs/Problem',
  $defs: {
    Problem: {
      type: 'object',
      description: 'Problem details (RFC 9457).',
      properties: {
        type: TEXT,
        title: TEXT,
        status: { type: 'integer', minimum: 400, maximum: 599 },
        detail: TEXT,
        errors: {
          type: 'array',
          description: 'The invalid fields of the request.',
          items: { type: 'object', properties: { field: TEXT, message: TEXT }, required: ['field', 'message'] },
        },
      },
      required: ['type', 'title', 'status'],
    },
  },
};

interface Known {
  /** The JSON Schema of the option `response`. */
  readonly response: JsonSchema | undefined;
  readonly error: Content;
  readonly isProtected: boolean;
  readonly hasPathParameters: boolean;
}

export function describeResponses(endpoint: Endpoint, known: Known): Operation['responses'] {
  const { query, body, errors } = endpoint.options;
  const descriptions = {
    ...(body && { 400: 'The body is malformed.' }),
    ...(known.isProtected && { 401: 'The credential is missing or not valid.', 403: 'The user may not do this.' }),
    ...(known.hasPathParameters && { 404: 'There is no such resource.' }),
    ...((query ?? body ?? endpoint.links) && { 422: 'The input is not valid.' }),
    ...errors,
    default: 'Any other failure.',
  };
  const failures = Object.entries(descriptions).map(([status, description]) => [
    status,
    { description, content: known.error },
  ]);
  return { ...describeSuccess(endpoint, known.response), ...(Object.fromEntries(failures) as object) };
}

function describeSuccess({ options, links }: Endpoint, response: JsonSchema | undefined): Operation['responses'] {
  const { status = 200 } = options;
  const success: ResponseDescription = { description: STATUS_CODES[status] ?? 'Success' };
  if (links) {
    success.headers = {
      'X-Total-Count': {
        description: 'The number of items on all pages.',
        required: true,
        schema: { type: 'integer' },
      },
      Link: { description: `The URLs of other pages, where they exist: ${links.join(', ')}.`, schema: TEXT },
    };
  }
  if (status !== 204 && status !== 205)
    success.content = { 'application/json': { schema: response ?? (links ? { type: 'array' } : {}) } };
  // With neither a schema nor a status, only the result decides between the two.
  const mayBeEmpty = response === undefined && options.status === undefined && !links;
  return { [status]: success, ...(mayBeEmpty && { 204: { description: 'No Content' } }) };
}
