import type { StandardSchemaV1 } from '@standard-schema/spec';
import { BelfryError, HttpResponse, JsonModel, type MvcEvent, ViewModel } from '../../../index.ts';
import { runSchema } from '../../input/internal.ts';
import type { Endpoint } from './endpoint.ts';
import { setPageHeaders } from './page-headers.ts';
import { dispatchedEndpoint } from './table.ts';

const MAX_LISTED = 5;

/** The listener `belfry.api.response`, right after the action. Later listeners see only what the schema lets out. */
export function presentResult(e: MvcEvent): Promise<void> | HttpResponse | undefined {
  const endpoint = dispatchedEndpoint(e);
  if (endpoint === undefined) return undefined;
  const { response } = e;
  let value = e.result instanceof ViewModel ? valueOf(e.result) : e.result;
  // The action has completed the response itself.
  if (value === undefined && (response.status >= 300 || response.status === 204 || response.body !== undefined))
    return e.forwards > 0 ? void (e.result = response) : response;

  const { status } = endpoint.options;
  if (status !== undefined && response.status === 200) response.status = status;
  if (endpoint.links) value = setPageHeaders(e, endpoint, value);
  if (endpoint.response === undefined) return presentUnchecked(e, value, status);
  const result = runSchema(endpoint.response, value);
  if (result instanceof Promise) return result.then((settled) => present(e, endpoint, settled));
  present(e, endpoint, result);
  return undefined;
}

function valueOf(model: ViewModel): unknown {
  return model instanceof JsonModel ? model.value : model.variables;
}

function presentUnchecked(e: MvcEvent, value: unknown, status: number | undefined): HttpResponse | undefined {
  const { response } = e;
  if (value != null && response.status !== 204) return void (e.result = new JsonModel(value));
  if (status === undefined && response.status === 200) response.status = 204;
  // In a forward, the calling action decides whether the response is sent.
  if (e.forwards > 0) return void (e.result = new HttpResponse({ status: response.status }));
  e.result = undefined;
  // For a 204 the later listeners still run, as they do for any other handler.
  return response.status === 204 ? undefined : response;
}

function present(e: MvcEvent, { name, response }: Endpoint, result: StandardSchemaV1.Result<unknown>): void {
  if (!result.issues) return void (e.result = new JsonModel(result.value));
  const { vendor } = response!['~standard'];
  const listed = [...result.issues].slice(0, MAX_LISTED).map((issue) => describeIssue(issue, vendor));
  throw new BelfryError(
    'BELFRY_INVALID_RESPONSE',
    `The result of ${name} does not fit its response schema. ${listed.join('; ')}.`,
    { hint: 'Fix the result or the schema. For an error, throw an HttpError.' },
  );
}

/** The messages of libraries other than zod quote the value, which may be a secret, and so must not reach the log. */
function describeIssue(issue: StandardSchemaV1.Issue, vendor: string): string {
  const field = Array.from(issue.path ?? [], (step) => String(typeof step === 'object' ? step.key : step)).join('.');
  const { expected } = issue as { expected?: unknown };
  const reason = vendor === 'zod' ? issue.message : typeof expected === 'string' ? `expected ${expected}` : 'invalid';
  return `${field === '' ? 'The whole result' : `"${field}"`}: ${reason}`;
}
