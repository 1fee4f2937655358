import 'reflect-metadata';
import { container, Lifecycle } from 'tsyringe';
import type { Class } from '../events/internal.ts';
import type { Lifetime, Token } from './provider.ts';

/**
 * The lifetime that `@singleton()` or `@scoped()` sets. With `resolution`, a service and all its dependencies share one
 * instance.
 */
export type DecoratedLifetime = Lifetime | 'resolution';

interface Registration {
  readonly provider: { readonly useClass?: unknown };
  readonly options: { readonly lifecycle?: Lifecycle };
}

const LIFETIME_OF: Record<Lifecycle, DecoratedLifetime> = {
  [Lifecycle.Transient]: 'transient',
  [Lifecycle.Singleton]: 'singleton',
  [Lifecycle.ResolutionScoped]: 'resolution',
  [Lifecycle.ContainerScoped]: 'request',
};

/**
 * The decorators only add a registration to tsyringe's global container, and the container has no public API to read
 * it. Belfry reads these registrations but never lets the container build anything, so two applications share no
 * instance.
 */
function registrations(): ReadonlyMap<unknown, readonly Registration[]> {
  return Reflect.get(Reflect.get(container, '_registry') as object, '_registryMap') as Map<unknown, Registration[]>;
}

/** A transient class under another token comes from `container.register` or `@injectable({ token })`, which set no lifetime. */
function lifetimeIn(token: unknown, registration: Registration | undefined): DecoratedLifetime | undefined {
  if (typeof registration?.provider.useClass !== 'function') return undefined;
  const lifetime = LIFETIME_OF[registration.options.lifecycle ?? Lifecycle.Transient];
  return lifetime === 'transient' && registration.provider.useClass !== token ? undefined : lifetime;
}

/** Returns the class that a decorator has registered under the token. */
export function decoratedClass(token: Token): Class | undefined {
  const registration = registrations().get(token)?.at(-1);
  return lifetimeIn(token, registration) && (registration!.provider.useClass as Class);
}

/**
 * Returns the lifetime that a decorator sets for a token: on the class itself, on its nearest decorated base class, or
 * on the class that is registered under the token.
 */
export function decoratedLifetime(token: Token): DecoratedLifetime | undefined {
  const own = lifetimeIn(token, registrations().get(token)?.at(-1));
  if (own !== undefined || typeof token !== 'function') return own;
  // `@scoped(lifecycle, token)` registers the class under that token only.
  for (const [key, list] of registrations()) {
    const lifetime = lifetimeIn(
      key,
      list.findLast(({ provider }) => provider.useClass === token),
    );
    if (lifetime !== undefined) return lifetime;
  }
  const base: unknown = Object.getPrototypeOf(token);
  return typeof base === 'function' && base !== Function.prototype ? decoratedLifetime(base as Class) : undefined;
}

/** Whether tsyringe's global container has any kind of registration for the token. */
export function isInContainer(token: Token): boolean {
  return Boolean(registrations().get(token)?.length);
}
