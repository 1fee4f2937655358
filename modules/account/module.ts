import { join } from 'node:path';
import { type Config, Logger, type Module, type MvcEvent, SharedEventManager } from 'belfry';
import { UserProvider } from 'belfry/auth';
import { AccountController } from './controllers/account-controller.ts';
import { CreateAdminCommand } from './create-admin-command.ts';
import { CurrentUser } from './services/current-user.ts';
import { LoginController } from './controllers/login-controller.ts';
import { migrations } from './migrations.ts';
import { RegisterController } from './controllers/register-controller.ts';
import { Users } from './services/users.ts';

/** Registration, login and the account page. */
export default class AccountModule implements Module {
  readonly name = 'account';
  readonly dependencies = ['belfry/auth', 'belfry/db', 'belfry/input', 'belfry/security', 'site'];

  getConfig(): Config {
    return {
      router: {
        routes: {
          register: { type: 'literal', options: { route: '/register', defaults: { controller: RegisterController } } },
          login: { type: 'literal', options: { route: '/login', defaults: { controller: LoginController } } },
          account: { type: 'literal', options: { route: '/account', defaults: { controller: AccountController } } },
          logout: {
            type: 'literal',
            options: { route: '/logout', defaults: { controller: LoginController, action: 'logout' } },
            // Only POST is allowed. A GET has no CSRF token, so any other site could log the user out.
            childRoutes: { post: { type: 'method', options: { verb: 'POST' } } },
          },
        },
      },
      auth: { roles: { admin: 'user' }, resources: { account: 'user' } },
      serviceManager: {
        providers: [Users, { token: UserProvider, useToken: Users }, { token: CurrentUser, lifetime: 'request' }],
      },
      commands: {
        'admin:create': {
          description: 'create an admin, with a password from a prompt, standard input or ADMIN_PASSWORD',
          arguments: '<email>',
          example: 'belfry admin:create ada@example.com',
          handler: CreateAdminCommand,
        },
      },
      db: { migrations: { account: migrations } },
      viewManager: { templatePathStack: [join(import.meta.dirname, 'view')] },
    };
  }

  /** A listener that is attached in code gets its event types from the class that it names. */
  onBootstrap({ services }: MvcEvent): void {
    const logger = services.get(Logger);
    services.get(SharedEventManager).attach(
      Users,
      'register.post',
      ({ params: { result: user } }) => {
        if (user) logger.info('A user has registered.', { userId: user.id, roles: user.roles });
      },
      { name: 'account.log-registration' },
    );
  }
}
