import type { StandardSchemaV1 } from '@standard-schema/spec';
import { AbstractRestfulController, HttpError, JsonStrategy, MvcEvent, type ServiceManager } from '../../index.ts';
import { fieldsOf, hasFields, withoutToken } from './fields.ts';
import { errorsByField, type Form, type FormOptions, shownValues } from './form.ts';
import { type Problem, validate } from './validate.ts';

type Output<Schema extends StandardSchemaV1> = StandardSchemaV1.InferOutput<Schema>;

/** How many problems a response lists. A long list in a body could otherwise make the answer far larger than the request. */
const MAX_LISTED = 100;

/**
 * Validates the request with any Standard Schema, such as zod's. It is a service with the lifetime `request`.
 *
 * @example
 * async registerAction() {
 *   const form = await this.input.form(Registration);
 *   if (!form.valid) return { form };
 *   if (!(await this.users.add(form.data))) return { form: form.reject({ email: 'This address is taken.' }) };
 *   return this.redirect('account');
 * }
 */
export class Input {
  #event: MvcEvent;

  /** @internal */
  constructor(event: MvcEvent) {
    this.#event = event;
  }

  /** @internal An initializer. It gives the request to an application's subclass, which calls `super()` with no arguments. */
  static joinRequest(this: void, instance: unknown, services: ServiceManager): void {
    if (instance instanceof Input && #event in instance) instance.#event ??= services.get(MvcEvent);
  }

  /** The route's params. A path that does not fit names nothing, so it throws a 404. After a forward, pass `this.params` too. */
  params<Schema extends StandardSchemaV1>(
    schema: Schema,
    params?: Readonly<Record<string, unknown>>,
  ): Promise<Output<Schema>> {
    const { controller: _controller, action: _action, ...own } = params ?? this.#event.routeMatch?.params ?? {};
    return this.#require(schema, own, 404);
  }

  /** The query. If it does not fit, it throws a 422 that lists the fields. */
  query<Schema extends StandardSchemaV1>(schema: Schema): Promise<Output<Schema>> {
    return this.#require(schema, fieldsOf(this.#event.request.query), 422);
  }

  /** The body, without `_csrf`. If it does not fit, it throws a 422 that lists the fields. */
  body<Schema extends StandardSchemaV1>(schema: Schema): Promise<Output<Schema>> {
    return this.#require(schema, this.#body(), 422);
  }

  /**
   * The body as a form. On GET and HEAD it is a blank form, which is not `valid`. A submission that does not fit sets the
   * status 422 and comes back for the template; for a JSON client or a restful handler it throws as `body` does.
   */
  async form<Schema extends StandardSchemaV1>(
    schema: Schema,
    options: FormOptions = {},
  ): Promise<Form<Output<Schema>>> {
    const { method } = this.#event.request;
    const submitted = method !== 'GET' && method !== 'HEAD';
    const body = this.#body() ?? {};
    const values = shownValues(submitted ? body : options.initial, options.secret);
    const refuse = (problems: readonly Problem[], status: number): Form<never> => {
      if (this.#answersInJson()) throw this.#refusal(problems, status);
      this.#event.response.status = status;
      return { ...blank, ...errorsByField(problems) };
    };
    const blank: Form<never> & { valid: false } = {
      valid: false,
      data: undefined,
      submitted,
      values,
      ...errorsByField([]),
      reject: (errors, status = 422) => refuse(problemsIn(errors), status),
    };

    if (!submitted) return blank;
    if (!hasFields(body)) return refuse([{ field: '', message: 'The body must be a form or a JSON object.' }], 422);
    const result = await this.#event.bind(validate)(schema, body);
    return result.problems ? refuse(result.problems, 422) : { ...blank, valid: true, data: result.data };
  }

  #body(): unknown {
    const { body } = this.#event.request;
    if (!hasFields(body)) return body;
    return withoutToken(this.#sentJson() ? body : fieldsOf(body));
  }

  async #require<Schema extends StandardSchemaV1>(
    schema: Schema,
    value: unknown,
    status: number,
  ): Promise<Output<Schema>> {
    const result = await this.#event.bind(validate)(schema, value);
    if (result.problems) throw this.#refusal(result.problems, status);
    return result.data;
  }

  #refusal(problems: readonly Problem[], status: number): HttpError {
    if (this.#answersInJson()) this.#event.services.get(JsonStrategy).handle(this.#event);
    const errors = problems.slice(0, MAX_LISTED);
    const summary = errors.slice(0, 5).map(({ field, message }) => (field === '' ? message : `${field}: ${message}`));
    return new HttpError(status, status === 404 ? undefined : summary.join('; '), { details: { errors } });
  }

  #answersInJson(): boolean {
    const { request, controller, routeMatch } = this.#event;
    if (controller instanceof AbstractRestfulController && routeMatch?.params.action == null) return true;
    return request.prefersJson || (this.#sentJson() && !request.headers.accept?.includes('text/html'));
  }

  #sentJson(): boolean {
    return /^application\/([\w.-]+\+)?json\b/i.test(this.#event.request.headers['content-type'] ?? '');
  }
}

function problemsIn(errors: string | Readonly<Record<string, string>>): Problem[] {
  if (typeof errors === 'string') return [{ field: '', message: errors }];
  return Object.entries(errors).map(([field, message]) => ({ field, message }));
}
