import { HttpError, type HttpResponse } from 'belfry';
import type { Form } from 'belfry/input';

/** Shows a refusal, such as a declined payment, on the form that caused it. Any other error is rethrown. */
export function formWithRefusal<Field extends string>(
  form: Form<unknown, Field>,
  error: unknown,
  response: HttpResponse,
): Form<never, Field> {
  if (!(error instanceof HttpError) || error.status >= 500) throw error;
  for (const [name, value] of Object.entries(error.headers)) response.setHeader(name, value);
  return form.reject(error.message, error.status);
}
