import { BelfryError, type Config, type ModuleManager, type Provider } from '../../index.ts';
import { Database, DbModule } from '../db/index.ts';
import { AccessTokens } from './tokens/access-tokens.ts';
import { TOKEN_MIGRATIONS, TokenTable } from './tokens/token-table.ts';

/**
 * Returns what the merged configuration makes necessary: a provider for each listed authenticator class, and the table of
 * access tokens if the application uses them. The configuration's shape has not been checked yet.
 */
export function dependentConfig({ auth, serviceManager }: Config, { modules }: ModuleManager): Config | undefined {
  const listed = listOf(auth?.authenticators);
  const provided = listOf(serviceManager?.providers).map((each) =>
    typeof each === 'function' ? { token: each } : (Object(each) as { token?: unknown; useClass?: unknown }),
  );
  const classes = [...new Set(listed)].filter((each) => typeof each === 'function');
  for (const each of classes) if (each.prototype === undefined) throw notAClass(each.name);
  const providers = classes.filter((each) => !provided.some(({ token }) => token === each)) as Provider[];
  const usesTokens = [...listed, ...provided.flatMap(Object.values)].some(isAccessTokens);
  if (!usesTokens) return providers.length === 0 ? undefined : { serviceManager: { providers } };

  if (!modules.some((module) => module instanceof DbModule)) {
    throw new BelfryError('BELFRY_NO_TOKEN_TABLE', 'AccessTokens needs a database, but belfry/db is not loaded.', {
      hint: "Add 'belfry/db' to the modules.",
    });
  }
  const table: Provider = { token: TokenTable, useFactory: (services) => new TokenTable(services.get(Database)) };
  return {
    serviceManager: { providers: [...providers, table], initializers: [AccessTokens.connect] },
    db: { migrations: { 'belfry/auth': TOKEN_MIGRATIONS } },
  };
}

function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

function isAccessTokens(value: unknown): boolean {
  if (value instanceof AccessTokens) {
    throw new BelfryError(
      'BELFRY_INVALID_AUTHENTICATOR',
      'The configuration has an instance of AccessTokens, which has no database.',
      {
        hint: 'List the class itself in auth.authenticators.',
      },
    );
  }
  return value === AccessTokens || (typeof value === 'function' && value.prototype instanceof AccessTokens);
}

function notAClass(name: string): BelfryError {
  return new BelfryError(
    'BELFRY_INVALID_AUTHENTICATOR',
    `${name || 'An entry'} in auth.authenticators is a function, but no class.`,
    {
      hint: 'Write { challenge, authenticate(request) {} }.',
    },
  );
}
