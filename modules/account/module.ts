import { join } from 'node:path';
import { type Config, Logger, type Module, type MvcEvent, route, SharedEventManager } from 'belfry';
import { AccessTokens, UserProvider } from 'belfry/auth';
import { AccountController } from './controllers/account-controller.ts';
import { AdminTokenCommand } from './admin-token-command.ts';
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
          register: route.form('/register', RegisterController, 'index'),
          login: route.form('/login', LoginController, 'index'),
          account: route.get('/account', AccountController, 'index'),
          // Only POST is allowed. A GET has no CSRF token, so any other site could log the user out.
          'logout/post': route.post('/logout', LoginController, 'logout'),
        },
      },
      auth: { roles: { admin: 'user' }, resources: { account: 'user' }, authenticators: [AccessTokens] },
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
        'admin:token': {
          description: "print a new token for the API, with an admin's rights for 90 days",
          arguments: '<email>',
          options: { '--revoke': "revoke all of the admin's tokens instead" },
          example: 'belfry admin:token ada@example.com',
          handler: AdminTokenCommand,
        },
      },
      db: { migrations: { account: migrations } },
      i18n: { paths: [join(import.meta.dirname, 'locales')] },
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
