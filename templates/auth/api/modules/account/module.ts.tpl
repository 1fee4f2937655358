import { join } from 'node:path';
import { type Config, type Module, type MvcEvent, route } from 'belfry';
import { AccessTokens, UserProvider } from 'belfry/auth';
import { z } from 'zod';
import { AccountController } from './controllers/account-controller.ts';
import { PasswordController } from './controllers/password-controller.ts';
import { ResetMail } from './listeners/reset-mail.ts';
import { createUsers } from './migrations/create-users.ts';
import { PasswordResets } from './services/password-resets.ts';
import { Users } from './services/users.ts';

/** Registration, access tokens, and the change and reset of a password. */
export default class AccountModule implements Module {
  readonly name = 'account';
  readonly dependencies = ['belfry/db', 'belfry/auth', 'belfry/security', 'belfry/api', 'belfry/queue', 'belfry/mail'];
  readonly triggers = {
    'account.registered': z.object({ userId: z.number(), email: z.string() }),
    'account.reset-requested': z.object({ email: z.string() }),
  };

  getConfig(): Config {
    return {
      router: {
        routes: {
          register: route.post('/api/register', AccountController, 'register'),
          login: route.post('/api/login', AccountController, 'login'),
          logout: route.post('/api/logout', AccountController, 'logout'),
          account: route.get('/api/account', AccountController, 'index'),
          'change-password': route.post('/api/change-password', PasswordController, 'change'),
          'forgot-password': route.post('/api/forgot-password', PasswordController, 'forgot'),
          'reset-password': route.post('/api/reset-password', PasswordController, 'reset'),
        },
      },
      auth: { authenticators: [AccessTokens], resources: { account: 'user' } },
      security: {
        rateLimits: {
          // For each client. The services also limit the attempts for each email address.
          account: {
            max: 60,
            windowMs: 10 * 60_000,
            routes: ['register', 'login', 'change-password', 'forgot-password', 'reset-password'],
          },
        },
      },
      serviceManager: { providers: [Users, PasswordResets, { token: UserProvider, useToken: Users }] },
      listeners: [ResetMail],
      db: { migrations: { account: { 'create-users': createUsers } } },
      viewManager: { templatePathStack: [join(import.meta.dirname, 'view')] },
    };
  }

  onBootstrap({ application }: MvcEvent): void {
    if (process.env.NODE_ENV === 'production' && !application.config.http?.baseUrl)
      throw new Error('Reset links need http.baseUrl. Set APP_URL to the public address, such as https://example.com.');
  }
}
