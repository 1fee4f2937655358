import {
  AbstractController,
  Application,
  BelfryError,
  Inspector,
  ModuleManager,
  type MvcEvent,
  type ServiceManager,
  SharedEventManager,
} from '../../../index.ts';
import { TokenTable } from '../tokens/token-table.ts';
import { Authenticators, schemeOf } from './authenticators.ts';
import { Credentials } from './credentials.ts';

/** Attaches the listeners of `auth.authenticators`. An application that has none gets no listener. */
export function attachAuthenticators(services: ServiceManager): void {
  const authenticators = services.get(Authenticators);
  if (services.has(TokenTable) && !authenticators.all.some(({ challenge }) => schemeOf(challenge) === 'bearer')) {
    throw new BelfryError('BELFRY_INVALID_AUTHENTICATOR', 'AccessTokens is provided, but nothing accepts its tokens.', {
      hint: 'List AccessTokens in auth.authenticators. That provides it too.',
    });
  }
  if (authenticators.all.length === 0) return;
  const credentials = services.get(Credentials);
  const shared = services.get(SharedEventManager);
  const { events } = services.get(Application);
  // Runs after health checks, public files, CORS preflights and the general rate limits.
  events.attach('route', (e) => credentials.authenticate(e), { name: 'belfry.auth.authenticate', priority: 6000 });
  shared.attach(AbstractController, 'dispatch', (e: MvcEvent) => credentials.check(e), {
    name: 'belfry.auth.credential',
    priority: 9000,
  });
  shared.attach(Inspector, 'check', ({ params }) => void params.findings.push(...missingCsrfCheck(services)), {
    name: 'belfry.auth.check',
  });
}

function missingCsrfCheck(services: ServiceManager): string[] {
  const { all, session } = services.get(Authenticators);
  const hasSecurity = services.get(ModuleManager).modules.some(({ name }) => name === 'belfry/security');
  if (!session || hasSecurity) return [];
  return all
    .filter(({ ambient }) => ambient)
    .map(
      ({ name }) =>
        `A browser may send the credential of ${name} by itself, and nothing checks a CSRF token. Add 'belfry/security' to the modules, or declare "ambient: false" if no browser does.`,
    );
}
