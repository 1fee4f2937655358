import type { StandardSchemaV1 } from '@standard-schema/spec';
import { VALIDATION_WORDING, type ValidationWording } from '../../conventions/index.ts';
import { AbstractRestfulController, HttpError, JsonStrategy, MvcEvent, type ServiceManager } from '../../index.ts';
import { type Fields, fieldsOf, hasFields, withoutToken } from './fields.ts';
import { errorsByField, type FieldNames, type Form, type FormOptions } from './form.ts';
import { flatten, formValues } from './form-values.ts';
import { fileTooLarge, hasOversizedFiles, unlockBody } from './oversized-files.ts';
import { type Problem, validate, validateNow, type Validation, withZodErrors } from './validate.ts';
import { validateFields } from './validate-fields.ts';

type Output<Schema extends StandardSchemaV1> = StandardSchemaV1.InferOutput<Schema>;
type Params = Readonly<Record<string, unknown>>;
type Part = 'params' | 'query' | 'body';

/** A part of the request that `validateAhead` has accepted. `source` is the value that the schema has read. */
interface Accepted {
  readonly schema: StandardSchemaV1;
  readonly source: unknown;
  readonly data: unknown;
}

/**
 * The most problems that a response lists. Without a limit, a long array in the body could make the response much
 * larger than the request.
 */
const MAX_LISTED = 100;
const PARTS: readonly Part[] = ['params', 'query', 'body'];
const PARTS_OF_GET: readonly Part[] = ['params', 'query'];
const FORM_TYPE = /^(?:application\/x-www-form-urlencoded|multipart\/form-data)\b/i;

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
  readonly #accepted: Record<Part, Accepted | undefined> = { params: undefined, query: undefined, body: undefined };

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
    const source = params ?? this.#event.routeMatch?.params ?? {};
    return (
      this.#recall('params', schema, source) ??
      this.#require(this.#event.bind(validate)(schema, ownParams(source)), 404)
    );
  }

  /** Validates the query. Throws a 422 that lists the invalid fields. */
  query<Schema extends StandardSchemaV1>(schema: Schema): Promise<Output<Schema>> {
    const { query } = this.#event.request;
    return this.#recall('query', schema, query) ?? this.#require(this.#validateFields(schema, fieldsOf(query)), 422);
  }

  /** Validates the body, without `_csrf`. Throws a 422 that lists the invalid fields. */
  body<Schema extends StandardSchemaV1>(schema: Schema): Promise<Output<Schema>> {
    return this.#recall('body', schema, this.#event.request.body) ?? this.#requireBody(schema);
  }

  /**
   * @internal Validates the parts in turn, and remembers the results for `params`, `query` and `body`. Returns the body's
   * data. This is the path of every endpoint, so it creates a promise only for a form, a query or an asynchronous schema.
   */
  validateAhead(schemas: Readonly<Partial<Record<Part, StandardSchemaV1>>>, params: Params, from: number = 0): unknown {
    const { request } = this.#event;
    const parts = request.method === 'GET' || request.method === 'HEAD' ? PARTS_OF_GET : PARTS;
    for (let index = from; index < parts.length; index++) {
      const part = parts[index]!;
      const schema = schemas[part];
      if (schema === undefined) continue;
      const source = part === 'params' ? params : request[part];
      const result = this.#validatePart(part, schema, params);
      if (result instanceof Promise) {
        return result.then((settled) => {
          this.#accept(part, schema, source, settled);
          return this.validateAhead(schemas, params, index + 1);
        });
      }
      this.#accept(part, schema, source, result);
    }
    return this.#accepted.body?.data;
  }

  /**
   * Validates the body as a form. On GET and HEAD, it returns a blank form, which is not `valid`. For an invalid
   * submission, it sets the status 422 and returns the form with its errors. For a JSON client or a restful handler, it
   * throws as `body` does.
   */
  form<Schema extends StandardSchemaV1>(
    schema: Schema,
    options?: FormOptions,
  ): Promise<Form<Output<Schema>, FieldNames<StandardSchemaV1.InferInput<Schema>>>>;
  async form(schema: StandardSchemaV1, options: FormOptions = {}): Promise<Form<unknown>> {
    const { request } = this.#event;
    const submitted = request.method !== 'GET' && request.method !== 'HEAD';
    const oversized = unlockBody(request);
    const body = this.#body() ?? {};
    const initial = flatten(options.initial);
    const values = formValues(submitted ? flatten(body) : initial, initial, options);
    const refuse = (problems: readonly Problem[], status: number): Form<never> => {
      if (this.#answersInJson()) throw this.#httpError(problems, status);
      this.#event.response.status = status;
      return { ...blank, ...errorsByField(this.#translate(problems)) };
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
    const result = await this.#validateBody(schema, body, initial);
    if (oversized.length > 0)
      return refuse([...oversized, ...(result.problems ?? [])], this.#answersInJson() ? 413 : 422);
    return result.problems ? refuse(result.problems, 422) : { ...blank, valid: true, data: result.data };
  }

  #validatePart(
    part: Part,
    schema: StandardSchemaV1,
    params: Params,
  ): Validation<unknown> | Promise<Validation<unknown>> {
    const { request, application } = this.#event;
    if (part === 'params') return validateNow(schema, ownParams(params));
    if (part === 'query') return this.#validateFields(schema, fieldsOf(request.query));
    if (hasOversizedFiles(request)) throw fileTooLarge(application.limits.uploadBytes);
    if (!this.#sentJson()) return this.#validateBody(schema, this.#body());
    return validateNow(withZodErrors(schema, this.#wording()?.zodErrors), this.#body());
  }

  #accept(part: Part, schema: StandardSchemaV1, source: unknown, result: Validation<unknown>): void {
    if (result.problems) throw this.#httpError(result.problems, part === 'params' ? 404 : 422);
    this.#accepted[part] = { schema, source, data: result.data };
  }

  #recall(part: Part, schema: StandardSchemaV1, source: unknown): Promise<unknown> | undefined {
    const accepted = this.#accepted[part];
    return accepted && accepted.schema === schema && accepted.source === source
      ? Promise.resolve(accepted.data)
      : undefined;
  }

  async #requireBody(schema: StandardSchemaV1): Promise<unknown> {
    const { request, application } = this.#event;
    if (hasOversizedFiles(request)) throw fileTooLarge(application.limits.uploadBytes);
    return this.#require(this.#validateBody(schema, this.#body()), 422);
  }

  #body(): unknown {
    const { body } = this.#event.request;
    if (!hasFields(body)) return body;
    return withoutToken(this.#sentJson() ? body : fieldsOf(body));
  }

  /** JSON has its own types and nesting, so the schema receives it unchanged. */
  #validateBody(
    schema: StandardSchemaV1,
    body: unknown,
    initial?: ReadonlyMap<string, unknown>,
  ): Promise<Validation<unknown>> {
    const isForm = FORM_TYPE.test(this.#event.request.headers['content-type'] ?? '') && hasFields(body);
    if (isForm) return this.#validateFields(schema, body, initial);
    return this.#event.bind(validate)(withZodErrors(schema, this.#wording()?.zodErrors), body);
  }

  #validateFields(
    schema: StandardSchemaV1,
    fields: Fields,
    initial?: ReadonlyMap<string, unknown>,
  ): Promise<Validation<unknown>> {
    const { limits } = this.#event.application;
    return this.#event.bind(validateFields)(schema, fields, { limits, initial }, this.#wording()?.zodErrors);
  }

  async #require<Data>(validation: Promise<Validation<Data>>, status: number): Promise<Data> {
    const result = await validation;
    if (result.problems) throw this.#httpError(result.problems, status);
    return result.data;
  }

  #httpError(problems: readonly Problem[], status: number): HttpError {
    if (this.#answersInJson()) this.#event.services.get(JsonStrategy).handle(this.#event);
    const errors = this.#translate(problems.slice(0, MAX_LISTED));
    const summary = errors.slice(0, 5).map(({ field, message }) => (field === '' ? message : `${field}: ${message}`));
    return new HttpError(status, status === 404 ? undefined : summary.join('; '), { details: { errors } });
  }

  #wording(): ValidationWording | undefined {
    const { services } = this.#event;
    if (!services.has(VALIDATION_WORDING)) return undefined;
    return services.get<(own: ServiceManager) => ValidationWording>(VALIDATION_WORDING)(services);
  }

  /** Returns the problems as the client sees them. */
  #translate(problems: readonly Problem[]): Problem[] {
    const wording = this.#wording();
    return problems.map(({ field, message, issue }) => ({
      field,
      message: wording?.translate(message, issue) ?? message,
    }));
  }

  #answersInJson(): boolean {
    const { request, controller, routeMatch } = this.#event;
    if (controller instanceof AbstractRestfulController && routeMatch?.params.action == null) return true;
    return request.prefersJson || (this.#sentJson() && !request.headers.accept?.includes('text/html'));
  }

  #sentJson(): boolean {
    const type = this.#event.request.headers['content-type'] ?? '';
    return type === 'application/json' || /^application\/([\w.-]+\+)?json\b/i.test(type);
  }
}

function ownParams({ controller: _controller, action: _action, ...own }: Params): Params {
  return own;
}

function problemsIn(errors: string | Readonly<Record<string, string>>): Problem[] {
  if (typeof errors === 'string') return [{ field: '', message: errors }];
  return Object.entries(errors).map(([field, message]) => ({ field, message }));
}
