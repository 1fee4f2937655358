import { Application, type RouteMatch, type ServiceManager } from '../../index.ts';
import { COOKIE_DEFAULTS } from '../session/internal.ts';
import { AccessControl } from './access/access-control.ts';
import { operationFor } from './access/operations.ts';
import { RuleRegistry } from './access/rule-registry.ts';
import { Authenticators } from './authentication/authenticators.ts';

/** The ways to authenticate, and what the guard requires of each request. */
export interface AccessDescription {
  readonly authenticators: Authenticators['all'];
  /** `undefined` if the application has no sessions. */
  readonly sessionCookie: string | undefined;
  /** `optional` means that only the request can tell whether a visitor passes. */
  requirementOf(
    prototype: object,
    method: string,
    params: RouteMatch['params'],
  ): { user: 'none' | 'optional' | 'required'; resources: readonly string[] };
}

export function describeAccess(services: ServiceManager): AccessDescription {
  const access = services.get(AccessControl);
  const { all, session } = services.get(Authenticators);
  const { config } = services.get(Application);
  const denyByDefault = config.auth?.denyByDefault === true;
  return {
    authenticators: all,
    sessionCookie: session ? (config.session?.cookie?.name ?? COOKIE_DEFAULTS.name) : undefined,
    requirementOf(prototype, method, params) {
      const rules = services.get(RuleRegistry).rulesOf(prototype, params.controller);
      const named = rules.byOperation.get(operationFor(prototype, method, params)!) ?? rules.ofClass(prototype);
      if (named === undefined) return { user: 'optional', resources: [] };
      const resources = named.filter((each) => !access.isOpen(each));
      if (resources.length === 0) return { user: named.length === 0 && denyByDefault ? 'required' : 'none', resources };
      const admitsGuests = resources.every((each) => access.rolesFor(each).includes('guest'));
      return { user: admitsGuests ? 'optional' : 'required', resources };
    },
  };
}
