import { CONFIG_DEFAULTS } from '../../conventions/index.ts';
import {
  AbstractController,
  Application,
  BelfryError,
  type Config,
  type ConfigShape,
  Inspector,
  type Module,
  type ModuleManager,
  type MvcEvent,
  Router,
  type ServiceManager,
} from '../../index.ts';
import { SessionModule } from '../session/index.ts';
import { Cookies } from '../session/internal.ts';
import { markStateless } from '../stateless/index.ts';
import { AccessControl } from './access/access-control.ts';
import { attachAuthenticators } from './authentication/attach-listeners.ts';
import { Authenticators } from './authentication/authenticators.ts';
import { Credentials } from './authentication/credentials.ts';
import { dependentConfig } from './dependent-config.ts';
import { Guard } from './guard.ts';
import { RouteRequirements } from './route-requirements.ts';
import { RuleRegistry } from './access/rule-registry.ts';
import { AUTH_SHAPE, type AuthConfig } from './access/auth-config.ts';
import { Identity } from './identity.ts';
import { DEFAULT_LOGIN_ROUTE, LoginPage } from './login-page.ts';
import { NameCheck } from './name-check.ts';
import { Passwords } from './passwords/passwords.ts';
import { UserProvider } from './access/user-provider.ts';
import { TokenTable } from './tokens/token-table.ts';
import { identityHelper, isAllowedHelper } from './view-helpers.ts';

declare module '../../index.ts' {
  interface ViewHelpers {
    identity: () => ReturnType<Identity['user']>;
    isAllowed: Identity['isAllowed'];
  }
  interface Config {
    auth?: AuthConfig;
  }
}

/** Provides `Identity`, `Passwords`, the guard of all controllers, and the view helpers `identity` and `isAllowed`. */
export class AuthModule implements Module {
  readonly name: string = 'belfry/auth';
  readonly dependencies: Module['dependencies'] = [SessionModule];
  readonly configShape: Readonly<Record<string, ConfigShape>> = { auth: AUTH_SHAPE };

  /** Its listener runs before that of `belfry/session`, which adds its table only if there are sessions. */
  init(moduleManager: ModuleManager): void {
    moduleManager.events.attach(
      'mergeConfig',
      ({ params }) => {
        const config = params.config as Config;
        if (config.auth?.session === false) markStateless(moduleManager);
        const more = dependentConfig(config, moduleManager);
        if (more !== undefined) params.add(more);
      },
      { name: 'belfry.auth.configure', priority: -900 },
    );
  }

  /** @internal */
  [CONFIG_DEFAULTS](): Config {
    return { auth: { denyByDefault: false, loginRoute: DEFAULT_LOGIN_ROUTE, session: true } };
  }

  getConfig(): Config {
    const onDispatch = { target: AbstractController, event: 'dispatch', listener: Guard };
    return {
      serviceManager: {
        providers: [
          Passwords,
          { token: Identity, lifetime: 'request', useFactory: (services) => new Identity(services) },
          { token: Authenticators, useFactory: (services) => new Authenticators(services) },
          { token: Credentials, useFactory: (services) => new Credentials(services.get(Authenticators)) },
          { token: AccessControl, useFactory: (services) => new AccessControl(configOf(services), services) },
          { token: RuleRegistry, useFactory: (services) => new RuleRegistry(services) },
          {
            token: LoginPage,
            useFactory: (services) =>
              new LoginPage(
                configOf(services).loginRoute,
                services.get(Router),
                services.get(Cookies),
                services.get(Authenticators),
              ),
          },
          { token: Guard, useFactory: (services) => new Guard(services) },
          { token: RouteRequirements, useFactory: (services) => new RouteRequirements(services) },
        ],
      },
      listeners: [
        { ...onDispatch, method: 'check', name: 'belfry.auth.guard', priority: 1000 },
        // Runs after every listener that may choose another action, and before the action.
        { ...onDispatch, method: 'recheck', name: 'belfry.auth.recheck', priority: -0.5 },
        {
          event: ['dispatch.error', 'render.error'],
          listener: LoginPage,
          method: 'redirectRefused',
          name: 'belfry.auth.login-redirect',
          priority: 9000,
        },
        { target: Inspector, event: 'describeRoute', listener: RouteRequirements, name: 'belfry.auth.describe-route' },
        { target: Inspector, event: 'check', listener: NameCheck, name: 'belfry.auth.check' },
      ],
      viewManager: {
        helpers: {
          identity: { useFactory: identityHelper },
          isAllowed: { useFactory: isAllowedHelper },
        },
      },
    };
  }

  /** Checks the configuration, so that a typo fails the boot and not a later request. */
  onBootstrap({ services }: MvcEvent): void {
    // Only sessions and access tokens look users up. Other authenticators return the user themselves.
    const needsProvider = services.get(Authenticators).session || services.has(TokenTable);
    if (needsProvider && !services.has(UserProvider)) {
      throw new BelfryError(
        'BELFRY_NO_USER_PROVIDER',
        'belfry/auth cannot look users up: nothing provides UserProvider.',
        {
          hint: 'Add { token: UserProvider, useClass: YourUsers } to serviceManager.providers.',
        },
      );
    }
    attachAuthenticators(services);
    services.get(Guard);
    services.get(RuleRegistry).checkControllers(services.get(Router));
  }
}

function configOf(services: ServiceManager): AuthConfig {
  return services.get(Application).config.auth ?? {};
}
