import {
  AbstractController,
  Application,
  BelfryError,
  type Config,
  type ConfigShape,
  Inspector,
  type Module,
  MvcEvent,
  Router,
  type ServiceManager,
} from '../../index.ts';
import { SessionModule } from '../session/index.ts';
import { Cookies, unlessOutage } from '../session/internal.ts';
import { AccessControl } from './access/access-control.ts';
import { Guard } from './guard.ts';
import { RouteRequirements } from './route-requirements.ts';
import { RuleRegistry } from './access/rule-registry.ts';
import { AUTH_SHAPE, type AuthConfig } from './access/auth-config.ts';
import { Identity } from './identity.ts';
import { LoginPage } from './login-page.ts';
import { Passwords } from './passwords/passwords.ts';
import { UserProvider } from './access/user-provider.ts';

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

  getConfig(): Config {
    const onDispatch = { target: AbstractController, event: 'dispatch', listener: Guard };
    return {
      serviceManager: {
        providers: [
          Passwords,
          { token: Identity, lifetime: 'request', useFactory: (services) => new Identity(services.get(MvcEvent)) },
          { token: AccessControl, useFactory: (services) => new AccessControl(configOf(services), services) },
          { token: RuleRegistry, useFactory: (services) => new RuleRegistry(services) },
          {
            token: LoginPage,
            useFactory: (services) =>
              new LoginPage(configOf(services).loginRoute, services.get(Router), services.get(Cookies)),
          },
          { token: Guard, useFactory: (services) => new Guard(services) },
          { token: RouteRequirements, useFactory: (services) => new RouteRequirements(services) },
        ],
      },
      listeners: [
        { ...onDispatch, method: 'check', name: 'belfry.auth.guard', priority: 1000 },
        // Runs after every listener that may choose another action, and before the action.
        { ...onDispatch, method: 'recheck', name: 'belfry.auth.recheck', priority: -0.5 },
        { target: Inspector, event: 'describeRoute', listener: RouteRequirements, name: 'belfry.auth.describe-route' },
      ],
      viewManager: {
        helpers: {
          identity: { useFactory: (services) => () => unlessOutage(services.get(Identity).user(), undefined) },
          isAllowed: {
            useFactory: (services) => (name: string) => unlessOutage(services.get(Identity).isAllowed(name), false),
          },
        },
      },
    };
  }

  /** Checks the configuration, so that a typo fails the boot and not a later request. */
  onBootstrap({ services }: MvcEvent): void {
    if (!services.has(UserProvider)) {
      throw new BelfryError(
        'BELFRY_NO_USER_PROVIDER',
        'belfry/auth cannot look users up: nothing provides UserProvider.',
        {
          hint: 'Add { token: UserProvider, useClass: YourUsers } to serviceManager.providers.',
        },
      );
    }
    services.get(Guard);
    services.get(RuleRegistry).checkControllers(services.get(Router));
  }
}

function configOf(services: ServiceManager): AuthConfig {
  return services.get(Application).config.auth ?? {};
}
