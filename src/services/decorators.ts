import 'reflect-metadata';
import { container, Lifecycle } from 'tsyringe';
import type { Class } from '../events/internal.ts';
import type { Lifetime, Token } from './provider.ts';

/** What `@singleton()` or `@scoped()` asks for. `resolution` is one instance for a service and all its dependencies. */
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
 * The decorators leave no trace but a registration in tsyringe's global container, which has no public way to read one.
 * Belfry only reads them. The container builds nothing, so two applications share no instance.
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

/** The class that a decorator has registered under the token. */
export function decoratedClass(token: Token): Class | undefined {
  const registration = registrations().get(token)?.at(-1);
  return lifetimeIn(token, registration) && (registration!.provider.useClass as Class);
}

/** The lifetime from the decorator of a class or of its nearest decorated base class, or of the class behind a token. */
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

/** Whether tsyringe's global container has the token, in whatever form. */
export function isInContainer(token: Token): boolean {
  return Boolean(registrations().get(token)?.length);
}
