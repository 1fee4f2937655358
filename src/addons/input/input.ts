import type { StandardSchemaV1 } from '@standard-schema/spec';
import { AbstractRestfulController, HttpError, JsonStrategy, MvcEvent, type ServiceManager } from '../../index.ts';
import { fieldsOf, hasFields, withoutToken } from './fields.ts';
import { errorsByField, type Form, type FormOptions, formValues } from './form.ts';
import { type Problem, validate } from './validate.ts';

type Output<Schema extends StandardSchemaV1> = StandardSchemaV1.InferOutput<Schema>;

/**
 * The most problems that a response lists. Without a limit, a long array in the body could make the response much
 * larger than the request.
 */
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

  /**
   * @internal A service initializer. It sets the request on an application's subclass, which calls `super()` with no
   * arguments.
   */
  static joinRequest(this: void, instance: unknown, services: ServiceManager): void {
    if (instance instanceof Input && #event in instance) instance.#event ??= services.get(MvcEvent);
  }

  /**
   * Validates the route's params. Throws a 404 if they are invalid, because such a path identifies no resource. After a
   * forward, pass `this.params` as the second argument.
   */
  params<Schema extends StandardSchemaV1>(
    schema: Schema,
    params?: Readonly<Record<string, unknown>>,
  ): Promise<Output<Schema>> {
    const { controller: _controller, action: _action, ...own } = params ?? this.#event.routeMatch?.params ?? {};
    return this.#require(schema, own, 404);
  }

  /** Validates the query. Throws a 422 that lists the invalid fields. */
  query<Schema extends StandardSchemaV1>(schema: Schema): Promise<Output<Schema>> {
    return this.#require(schema, fieldsOf(this.#event.request.query), 422);
  }

  /** Validates the body, without `_csrf`. Throws a 422 that lists the invalid fields. */
  body<Schema extends StandardSchemaV1>(schema: Schema): Promise<Output<Schema>> {
    return this.#require(schema, this.#body(), 422);
  }

  /**
   * Validates the body as a form. On GET and HEAD, it returns a blank form, which is not `valid`. For an invalid
   * submission, it sets the status 422 and returns the form with its errors. For a JSON client or a restful handler, it
   * throws as `body` does.
   */
  async form<Schema extends StandardSchemaV1>(
    schema: Schema,
    options: FormOptions = {},
  ): Promise<Form<Output<Schema>>> {
    const { method } = this.#event.request;
    const submitted = method !== 'GET' && method !== 'HEAD';
    const body = this.#body() ?? {};
    const values = formValues(submitted ? body : options.initial, options.secret);
    const refuse = (problems: readonly Problem[], status: number): Form<never> => {
      if (this.#answersInJson()) throw this.#httpError(problems, status);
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
    if (result.problems) throw this.#httpError(result.problems, status);
    return result.data;
  }

  #httpError(problems: readonly Problem[], status: number): HttpError {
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
