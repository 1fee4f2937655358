import { CONFIG_DEFAULTS } from '../../conventions/index.ts';
import {
  AbstractController,
  Application,
  type Config,
  type ConfigShape,
  type Module,
  ModuleManager,
  type MvcEvent,
  Router,
  type ServiceManager,
  SharedEventManager,
} from '../../index.ts';
import { RedisConnection, RedisModule } from '../redis/index.ts';
import { Secrets, SecretsModule } from '../secrets/index.ts';
import { isStateless } from '../stateless/index.ts';
import { CORS_DEFAULTS, corsListener } from './cors.ts';
import { csrfGuard, keepTokensPrivate, renewCsrfSecret } from './csrf-listeners.ts';
import { CsrfTokens } from './csrf-tokens.ts';
import { Csrf } from './csrf.ts';
import { attachRateLimit } from './rate-limit-rules.ts';
import { RateLimiter } from './rate-limiter.ts';
import { SECURITY_SHAPE } from './security-config.ts';
import { securityHeaders } from './security-headers.ts';
import { SignedUrls } from './signed-urls.ts';

declare module '../../index.ts' {
  interface ViewHelpers {
    csrfToken: () => string;
    csrfField: () => string;
  }
}

/**
 * Adds CSRF protection and security headers. CORS and rate limits are added if they are configured. A form needs
 * `<%~ csrfField() %>`.
 */
export class SecurityModule implements Module {
  readonly name: string = 'belfry/security';
  readonly dependencies: Module['dependencies'] = [SecretsModule, RedisModule];
  readonly configShape: Readonly<Record<string, ConfigShape>> = { security: SECURITY_SHAPE };

  /** @internal */
  [CONFIG_DEFAULTS]({ config }: Application): Config {
    return config.security?.cors?.origins?.length ? { security: { cors: { ...CORS_DEFAULTS } } } : {};
  }

  getConfig(): Config {
    return {
      serviceManager: {
        providers: [
          { token: CsrfTokens, useFactory: loadCsrfTokens },
          { token: Csrf, lifetime: 'request', useFactory: (services) => Csrf.joinRequest(new Csrf(), services) },
          { token: RateLimiter, useFactory: (services) => new RateLimiter(services.get(RedisConnection)) },
          { token: SignedUrls, useFactory: (services) => new SignedUrls(services.get(Router), services.get(Secrets)) },
        ],
        initializers: [Csrf.joinRequest],
      },
      viewManager: {
        helpers: { csrfToken: { useFactory: (services) => () => services.get(Csrf).token() } },
        defaults: {
          helpers: {
            csrfField: {
              useFactory:
                (_, { partial }) =>
                () =>
                  partial('belfry/form/csrf'),
            },
          },
          templates: { 'belfry/form/csrf': '<input type="hidden" name="_csrf" value="<%= csrfToken() %>">\n' },
        },
      },
    };
  }

  async onBootstrap({ services }: MvcEvent): Promise<void> {
    const application = services.get(Application);
    const { events } = application;
    const { headers, cors, rateLimits } = application.config.security ?? {};

    if (!isStateless(services.get(ModuleManager))) attachCsrfListeners(application);
    events.attach('finish', await securityHeaders(headers ?? {}), { name: 'belfry.security.headers', priority: 10000 });
    if (cors?.origins?.length) {
      const listener = await corsListener(application, cors);
      events.attach(['route', 'dispatch.error'], listener, { name: 'belfry.security.cors', priority: 9500 });
    }
    for (const [name, rule] of Object.entries(rateLimits ?? {})) if (rule) attachRateLimit(application, name, rule);
  }
}

async function loadCsrfTokens(services: ServiceManager): Promise<CsrfTokens | null> {
  return isStateless(services.get(ModuleManager)) ? null : CsrfTokens.load(services.get(Secrets).all);
}

function attachCsrfListeners(application: Application): void {
  const { events, services } = application;
  services.get(SharedEventManager).attach(AbstractController, 'dispatch', csrfGuard(application), {
    name: 'belfry.security.csrf',
    priority: 10,
  });
  events.attach(['auth.login', 'auth.logout'], () => renewCsrfSecret(application), {
    name: 'belfry.security.csrf-renew',
    priority: 10000,
    optional: true,
  });
  events.attach('finish', keepTokensPrivate, { name: 'belfry.security.csrf-cache', priority: -9000 });
}
