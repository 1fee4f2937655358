import { MvcEvent, type ServiceManager } from '../../index.ts';
import { isOutage } from '../session/internal.ts';
import type { User } from './access/user-provider.ts';
import { Credentials } from './authentication/credentials.ts';
import { Identity } from './identity.ts';

export function identityHelper(services: ServiceManager): () => Promise<User | undefined> {
  return () => orFallback(services, services.get(Identity).user(), undefined);
}

export function isAllowedHelper(services: ServiceManager): (name: string, record?: unknown) => Promise<boolean> {
  return (name, record) => orFallback(services, services.get(Identity).isAllowed(name, record), false);
}

/** A layout must render during an outage, and around the error page for a bad credential. */
function orFallback<Value>(services: ServiceManager, pending: Promise<Value>, fallback: Value): Promise<Value> {
  return pending.catch((error: unknown) => {
    if (isOutage(error) || services.get(Credentials).isFailure(services.get(MvcEvent), error)) return fallback;
    throw error;
  });
}
