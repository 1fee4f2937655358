import type { Stream } from 'node:stream';
import type { AbstractController, HttpResponse, JsonModel, ViewHelpers, ViewModel } from 'belfry';

// A type that starts with "belfry:" is an error message. Nothing is assignable to it, so the compiler prints it.

declare module 'belfry' {
  interface GeneratedTypes {
    routeValues: true;
  }
}

type Unprintable<Value> = unknown extends Value
  ? never
  : Value extends string | number | bigint | boolean | symbol | null | undefined | void | Error
    ? never
    : Value extends PromiseLike<unknown>
      ? "belfry: A promise cannot be printed. Write 'await' before it."
      : Value extends Function
        ? 'belfry: A function cannot be printed. Call it.'
        : Value extends readonly (infer Item)[]
          ? [Item] extends [string | number | bigint | boolean | null | undefined]
            ? never
            : unknown extends Item ? never : 'belfry: A list of objects cannot be printed. Loop over it.'
          : string extends Value
            ? never
            : 'toString' extends keyof Value
              ? string extends keyof Value ? PrintedObject : never
              : PrintedObject;
type PrintedObject = 'belfry: An object cannot be printed. Print one of its properties.';

type Untestable<Value> = unknown extends Value
  ? never
  : [Value] extends [never]
    ? never
    : [Value] extends [PromiseLike<unknown>]
      ? TestedPromise
      : Value extends PromiseLike<boolean> ? TestedPromise : never;
type TestedPromise = "belfry: A promise is always true. Write 'await' before it.";

/** `include` passes on the caller's variables, so only the others are required. */
type Include<Render, Own, Result> = Render extends (variables: infer Stated) => unknown
  ? (variables: Record<string, any> & Partial<Stated> & Omit<Stated, keyof Own>) => Result
  : never;

export interface Checks {
  text(): void;
  print<Value>(value: [Unprintable<Value>] extends [never] ? Value : Unprintable<Value>): void;
  printed: unknown;
  untyped: any;
  test<Value>(value: [Untestable<Value>] extends [never] ? Value : Untestable<Value>): void;
  partial<Render>(): Render;
  include<Render, Own>(): Include<Render, Own, Render extends (variables: never) => infer Result ? Result : never>;
  includeAsync<Render, Own>(): Include<Render, Own, Promise<string>>;
}

/** The result of a controller's method. */
export type ResultOf<Method> = Method extends (...args: never[]) => infer Result ? Awaited<Result> : unknown;
/** A restful handler's result is JSON, unless it is a view model or nothing. */
export type HandlerResultOf<Method> = unknown extends ResultOf<Method> ? unknown : Extract<ResultOf<Method>, ViewModel | void>;

type NotRendered = HttpResponse | Response | JsonModel | Error | Stream | ReadableStream | ArrayBufferView | ArrayBufferLike | Blob | ReadonlySet<unknown> | readonly unknown[] | string | number | bigint | boolean;
type Untyped = Record<string, unknown>;
/** `{}` has no variables, but `object` may have any. */
type Known<Given> = [keyof Given] extends [never] ? (string extends Given ? {} : Untyped) : Given;

/** The variables that a result passes to the action's default template. */
export type DefaultVariables<Result> = unknown extends Result
  ? Untyped
  : Result extends NotRendered
    ? never
    : Result extends ViewModel<infer Given, infer Name>
      ? undefined extends Name ? Known<Given> : never
      : Result extends ReadonlyMap<unknown, unknown>
        ? Untyped
        : Result extends object ? Known<Result> : {};

/** The variables of the view models that name a template, by that name. */
export type ByTemplate<Models> = { [Model in Models as TemplateOf<Model>]: Model extends ViewModel<infer Given> ? Known<Given> : never };
export type ModelsIn<Result> = unknown extends Result ? never : Extract<Result, ViewModel>;
type TemplateOf<Model> = Model extends ViewModel<infer _, infer Name> ? (string extends Name ? never : Name & string) : never;
export type Named<Name> = Name extends keyof NamedModels ? NamedModels[Name] : never;

/** Whether a result needs the default template. A view model counts unless code may set its template later. */
export type NeedsTemplate<Result, Ignored> = unknown extends Result
  ? false
  : Result extends NotRendered | Ignored
    ? false
    : Result extends ViewModel<infer Given, infer Name>
      ? undefined extends Name ? (string extends keyof Given ? false : true) : false
      : Result extends object ? ([keyof Result] extends [never] ? false : true) : false;

export type KeysOf<Union> = Union extends unknown ? keyof Union : never;
type Flat<Type> = { [Key in keyof Type]: Type[Key] } & {};
type Filled<Each, All, Stated> = Each extends unknown
  ? Flat<Omit<Each & { [Key in Exclude<All & PropertyKey, keyof Each>]?: undefined }, keyof Stated> & Stated>
  : never;

/**
 * The type of `it`. A variable that only some results have is `undefined` in the others. `Stated` is what the template's
 * comment adds.
 */
export type Variables<Returned, Stated> = [Returned] extends [never]
  ? unknown extends Stated ? any : Stated
  : string extends KeysOf<Returned>
    ? Record<string, any> & Stated
    : Filled<Returned, KeysOf<Returned>, Stated> & Added<KeysOf<Returned> | keyof Stated>;
type Added<Own> = [Exclude<AddedVariable, Own>] extends [never] ? unknown : Record<Exclude<AddedVariable, Own>, any>;

type Text = string | number | null | undefined;

export interface BuiltInHelpers {
  url: AbstractController['url'];
  asset: (path: string, options?: { forceCanonical?: boolean }) => string;
  headTitle: (part?: Text | false) => string;
  placeholder: (name: string, content?: Text | false) => string;
  partial: (template: string, variables?: object) => string;
  pager: (
    paged: { page: number; pageCount: number },
    texts?: { label?: string; previous?: string; next?: string },
  ) => string;
  include: (template: string, variables?: object) => string;
  includeAsync: (template: string, variables?: object) => Promise<string>;
  layout: (template: string, variables?: object) => void;
  output: (text: unknown) => void;
  capture: (body: () => unknown) => string;
  captureAsync: (body: () => unknown) => Promise<string>;
  block: (name: string, body?: () => unknown) => string;
  blockAsync: (name: string, body?: () => unknown) => Promise<string>;
  options: any;
  parseInt: (value: unknown, radix?: number) => number;
  parseFloat: (value: unknown) => number;
  isNaN: (value: unknown) => boolean;
  isFinite: (value: unknown) => boolean;
}

type Declared<Name, Otherwise> = Name extends keyof ViewHelpers ? ViewHelpers[Name] : Otherwise;

/** A helper's type, from the map that defines it. `never` and `unknown` come from a wide annotation, and say nothing. */
type HelperIn<Map, Name, Otherwise> = string extends keyof Map
  ? Otherwise
  : Name extends keyof Map
    ? Usable<Map[Name] extends { useFactory: (...args: never[]) => infer Made } ? Made : Map[Name], Otherwise>
    : Otherwise;
type Usable<Helper, Otherwise> = unknown extends Helper
  ? Otherwise
  : [Helper] extends [(...args: infer Parameters) => unknown]
    ? Parameters extends [] ? Helper : Parameters extends never[] ? Otherwise : Helper
    : [Extract<Helper, { useFactory: unknown }>] extends [never] ? Helper : Otherwise;

export interface Helpers {
{{helpers}}
}

/** The variables that the application's code adds to view models, such as the slots of children. */
type AddedVariable = {{added}};

type NamedModels = ByTemplate<
{{models}}
>;
