import { Application, BelfryError, type ServiceManager, type Token } from '../../../index.ts';
import type { Authenticator } from '../access/authenticator.ts';

/** A scheme, and optionally its parameters. */
const CHALLENGE = /^[\w!#$%&'*+.^`|~-]+(?: [ -~]+)?$/;

/** An entry of `auth.authenticators`. */
export interface ListedAuthenticator {
  /** The name of its class or service, for messages and tools. */
  readonly name: string;
  readonly challenge: string;
  readonly ambient: boolean;
  readonly instance: Authenticator;
}

/** A service that describes the ways in which a request can be authenticated. */
export class Authenticators {
  /** The entries of `auth.authenticators`, in the order in which they are asked. */
  readonly all: readonly ListedAuthenticator[];
  /** Whether the session is asked after them. */
  readonly session: boolean;

  constructor(services: ServiceManager) {
    const { authenticators, session } = services.get(Application).config.auth ?? {};
    this.session = session !== false;
    this.all = [...new Set(authenticators)].map((entry) => load(entry, services));
    if (!this.session && this.all.length === 0) {
      throw new BelfryError(
        'BELFRY_INVALID_CONFIG',
        'auth.session is false and auth.authenticators is empty, so nobody can be authenticated.',
        {
          hint: "Add an authenticator, such as AccessTokens from 'belfry/auth'.",
        },
      );
    }
  }

  /** The `WWW-Authenticate` header for a request that has no credential. */
  get challenge(): string {
    return [...new Set(this.all.map(({ challenge }) => challenge))].join(', ') || 'Cookie';
  }
}

/** Returns the scheme of a challenge or of an `Authorization` header, in lower case. */
export function schemeOf(header: string): string {
  return header.split(/\s/, 1)[0]!.toLowerCase();
}

function load(entry: Token<Authenticator> | Authenticator, services: ServiceManager): ListedAuthenticator {
  if (entry == null) throw invalid(String(entry), 'is no authenticator', 'Check the import that it comes from.');
  const name = nameOf(entry);
  const instance = typeof entry === 'object' ? entry : services.get(entry);
  const { challenge, ambient = true } = Object(instance) as Partial<Authenticator>;
  if (typeof instance?.authenticate !== 'function') throw invalid(name, 'has no method authenticate(request)');
  if (typeof challenge !== 'string' || !CHALLENGE.test(challenge))
    throw invalid(name, 'has no valid "challenge"', `It is the value for WWW-Authenticate, such as 'Bearer'.`);
  if (typeof ambient !== 'boolean') throw invalid(name, 'has an "ambient" that is neither true nor false');
  if (!ambient && ['basic', 'digest', 'negotiate', 'ntlm', 'cookie'].includes(schemeOf(challenge)))
    throw invalid(
      name,
      `has "ambient: false", but browsers send ${challenge.split(' ')[0]} credentials by themselves`,
      'Remove "ambient".',
    );
  return { name, challenge, ambient, instance };
}

function nameOf(entry: Token | Authenticator): string {
  if (typeof entry === 'function') return entry.name;
  if (typeof entry !== 'object') return String(entry);
  const className = (entry.constructor as { name?: string } | undefined)?.name ?? 'Object';
  return className === 'Object' ? `{ challenge: ${JSON.stringify(entry.challenge)} }` : className;
}

function invalid(name: string, problem: string, hint?: string): BelfryError {
  return new BelfryError('BELFRY_INVALID_AUTHENTICATOR', `${name} in auth.authenticators ${problem}.`, { hint });
}
