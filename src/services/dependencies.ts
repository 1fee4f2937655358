import 'reflect-metadata';
import { BelfryError } from '../errors/index.ts';
import type { Class } from '../events/internal.ts';
import { isToken, type Token } from './provider.ts';

/** One parameter of a constructor. */
export interface Dependency {
  /** `undefined` if the parameter keeps its default value. */
  readonly token: Token | DelayedToken | undefined;
  readonly optional: boolean;
}

/** The return value of tsyringe's `delay()`. */
export interface DelayedToken {
  createProxy(create: (token: Class) => unknown): unknown;
}

/** The metadata that tsyringe's `@inject()` records. */
interface Injection {
  token: unknown;
  isOptional?: boolean;
  multiple?: boolean;
  transform?: unknown;
}

/** The values that the compiler emits for a type that has no class at run time. */
const NO_CLASS: readonly unknown[] = [
  Object,
  String,
  Number,
  Boolean,
  Array,
  Function,
  Symbol,
  BigInt,
  Promise,
  undefined,
];

/**
 * Returns a constructor's dependencies, from `static inject` or from the metadata of tsyringe's decorators and the
 * compiler.
 *
 * The service manager calls the constructor itself, for two reasons. tsyringe's container would replace a dependency's
 * error with its own, and it would keep every disposable controller in memory until the application closes.
 */
export function dependenciesOf(target: Class): Dependency[] {
  for (let link = target; link !== Function.prototype; link = Object.getPrototypeOf(link) as Class) {
    if (Object.hasOwn(link, 'inject') && Array.isArray(Reflect.get(link, 'inject'))) return listed(link);
    const types = Reflect.getOwnMetadata('design:paramtypes', link) as unknown[] | undefined;
    const injections = Reflect.getOwnMetadata('injectionTokens', link) as Record<number, Injection> | undefined;
    // An undecorated base class is skipped even if its constructor has parameters, such as a stream's options.
    if (types || injections || (link === target && link.length > 0)) return decorated(link, types, injections ?? {});
  }
  return [];
}

function listed(target: Class): Dependency[] {
  return (Reflect.get(target, 'inject') as unknown[]).map((token, index) => {
    if (isToken(token)) return { token, optional: false };
    throw unknownType(
      target,
      index,
      'Its entry in "static inject" is no class, name or symbol. Do two files import each other?',
    );
  });
}

function decorated(target: Class, types: unknown[] | undefined, injections: Record<number, Injection>): Dependency[] {
  const count = Math.max(
    target.length,
    types?.length ?? 0,
    ...Object.keys(injections).map((index) => Number(index) + 1),
  );
  return Array.from({ length: count }, (_, index): Dependency => {
    const hasDefault = index >= target.length;
    const injection = injections[index];
    if (injection) return injected(target, index, injection);
    if (types && !NO_CLASS.includes(types[index])) return { token: types[index] as Token, optional: hasDefault };
    if (hasDefault) return { token: undefined, optional: true };
    throw unknownType(target, index, types ? LOST_TYPE : NO_METADATA);
  });
}

function injected(target: Class, index: number, { token, isOptional, multiple, transform }: Injection): Dependency {
  if (multiple || transform)
    throw unknownType(
      target,
      index,
      '@injectAll() and transforms are not supported. A token has one provider here: use @inject(token), or a "useFactory".',
    );
  if (isToken(token) || isDelayed(token)) return { token, optional: isOptional === true };
  throw unknownType(target, index, 'The token given to @inject() is undefined. Do two files import each other?');
}

export function isDelayed(token: unknown): token is DelayedToken {
  return typeof token === 'object' && typeof (token as Partial<DelayedToken> | null)?.createProxy === 'function';
}

const NO_METADATA =
  'Put @injectable() on the class, and compile with "emitDecoratorMetadata". tsx and esbuild emit no such metadata: ' +
  'run it with "belfry start" instead. Without decorators, list the tokens in "static inject = [...]".';

const LOST_TYPE =
  'Its type is no class at run time. Import the class with "import", not "import type"; write "Dep", not ' +
  '"Dep | undefined"; and name the token of an interface or a plain value with @inject(token).';

function unknownType(target: Class, index: number, hint: string): BelfryError {
  return new BelfryError(
    'BELFRY_UNKNOWN_DEPENDENCY',
    `Cannot tell what to inject as parameter ${index + 1} of ${target.name}'s constructor.`,
    { hint },
  );
}
