import { Application, ModuleManager, type ServiceManager } from '../../../index.ts';
import type { Operation } from './document.ts';
import type { RoutedEndpoint } from './routed-endpoints.ts';
import { undescribable } from './undescribable.ts';

export interface Security {
  readonly schemes: Record<string, object>;
  /** Returns `undefined` for an operation that is open to everybody. */
  of(routed: RoutedEndpoint): Operation['security'];
}

const CSRF = {
  type: 'apiKey',
  in: 'header',
  name: 'x-csrf-token',
  description: 'The CSRF token, unless the route is exempt from the check.',
};

/** Derives the security schemes and requirements from `belfry/auth`, which is loaded only if the application lists it. */
export async function describeSecurity(services: ServiceManager): Promise<Security> {
  const { modules } = services.get(ModuleManager);
  const has = (addon: string): boolean => modules.some(({ name }) => name === addon);
  if (!has('belfry/auth')) return { schemes: {}, of: () => undefined };
  const access = (await import('../../auth/internal.ts')).describeAccess(services);
  const { sessionCookie } = access;
  const checksCsrf = has('belfry/security') && sessionCookie !== undefined;
  const own = services.get(Application).config.api?.securitySchemes ?? {};

  const ways = new Map<string, { scheme: object; ambient: boolean }>();
  for (const { challenge, ambient } of access.authenticators) {
    const scheme = challenge.split(' ', 1)[0]!.toLowerCase();
    const name = scheme.replaceAll(/[^\w.-]/g, '_');
    ways.set(name, {
      scheme: own[name] ?? { type: 'http', scheme },
      ambient: ambient || ways.get(name)?.ambient === true,
    });
  }
  if (sessionCookie !== undefined)
    ways.set('session', {
      scheme: own.session ?? { type: 'apiKey', in: 'cookie', name: sessionCookie },
      ambient: true,
    });
  const unknown = Object.keys(own).find((name) => own[name] != null && !ways.has(name));
  if (unknown !== undefined) {
    throw undescribable(`api.securitySchemes.${unknown}`, 'No authenticator has that scheme in its challenge', {
      spelling: { given: unknown, known: ways.keys() },
    });
  }

  return {
    schemes: {
      ...Object.fromEntries([...ways].map(([name, { scheme }]) => [name, scheme])),
      ...(checksCsrf && { csrf: CSRF }),
    },
    of({ prototype, method, params }) {
      const { user, resources } = access.requirementOf(prototype, method, params);
      if (user === 'none') return undefined;
      const csrf = checksCsrf && method !== 'GET' ? { csrf: [] } : {};
      const needs = [...ways].map(([name, { ambient }]) => ({ [name]: [...resources], ...(ambient && csrf) }));
      return (user === 'optional' ? [...needs, csrf] : needs) as Operation['security'];
    },
  };
}
