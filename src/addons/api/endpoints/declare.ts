import type { StandardSchemaV1 } from '@standard-schema/spec';
import { type AbstractActionController, BelfryError, type HttpError, type HttpResponse } from '../../../index.ts';
import type { EndpointOptions } from './endpoint.ts';
import { addEndpoint } from './table.ts';

type Data<Options> = Options extends { response: infer Schema extends StandardSchemaV1 }
  ? StandardSchemaV1.InferInput<Schema>
  : unknown;
type Value<Options> = Options extends { paged: true | object }
  ? { items: Data<Options>; page: number; pageCount: number; total: number }
  : Data<Options>;
type Result<Options> = Value<Options> | HttpResponse | HttpError;
type Method<Options> = (...args: never[]) => Result<Options> | PromiseLike<Result<Options>>;
/** Inference alone would let a misspelt option pass. */
type Exact<Options> = Options & Record<Exclude<keyof Options, keyof EndpointOptions>, never>;

/**
 * Declares the contract of an action or a restful handler. Its input is validated before it runs, its result is sent
 * as JSON through the response schema, and it is part of the OpenAPI document. An override in a subclass keeps the
 * contract, unless it has its own.
 *
 * @example
 * \@endpoint({ summary: 'Write an article', body: NewArticle, response: Article, status: 201 })
 * override async create() {
 *   return this.articles.add(await this.input.body(NewArticle));
 * }
 */
export function endpoint<Options extends EndpointOptions>(
  options: Exact<Options>,
): <Given extends Method<Options>>(
  prototype: object,
  method: string,
  descriptor: TypedPropertyDescriptor<Given>,
) => void;
/**
 * The form without a decorator.
 *
 * @example
 * endpoint(ArticleController, 'create', { body: NewArticle, response: Article, status: 201 });
 */
export function endpoint<Name extends string, Options extends EndpointOptions>(
  controller: abstract new (...args: never[]) => AbstractActionController & NoInfer<Record<Name, Method<Options>>>,
  method: Name,
  options: Exact<Options>,
): void;
export function endpoint(first: unknown, method?: string, options?: EndpointOptions): unknown {
  if (method === undefined) {
    return (prototype: unknown, member: unknown, descriptor?: PropertyDescriptor): void => {
      if (typeof prototype !== 'object' || typeof member !== 'string' || typeof descriptor?.value !== 'function')
        throw misplaced();
      addEndpoint(prototype!, member, first as EndpointOptions);
    };
  }
  // With three arguments and no class, it was written as a decorator without its parentheses.
  if (typeof first !== 'function' || typeof method !== 'string') throw misplaced();
  return addEndpoint(first.prototype as object, method, options!);
}

function misplaced(): BelfryError {
  return new BelfryError(
    'BELFRY_INVALID_DECORATOR',
    '@endpoint({ ... }) belongs on an instance method of a controller.',
    {
      hint: `It needs "experimentalDecorators": true in tsconfig.json. Without decorators, write endpoint(Controller, 'method', { ... }).`,
    },
  );
}
