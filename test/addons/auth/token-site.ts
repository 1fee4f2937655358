import { AbstractActionController, HttpError, JsonModel } from 'belfry';
import { AccessTokens, AuthModule, Identity, UserProvider } from 'belfry/auth';
import { DbModule } from 'belfry/db';
import { Csrf, SecurityModule } from 'belfry/security';
import { createTestApp } from 'belfry/testing';
import { onTestFinished } from 'vitest';
import { SECRET } from '../session/site.ts';
import { AdminController, ROLES, to } from './site.ts';

export const bearer = (token) => ({ headers: { authorization: `Bearer ${token}` } });
export const basic = (name, headers = {}) => ({ headers: { authorization: `Basic ${btoa(`${name}:`)}`, ...headers } });

export class BasicLogin {
  challenge = 'Basic realm="Site"';

  authenticate({ headers }) {
    if (!headers.authorization?.startsWith('Basic ')) return undefined;
    if (headers.authorization !== basic('admin').headers.authorization) throw new HttpError(401, 'Wrong password.');
    return { id: 'admin', roles: ['admin'] };
  }
}

/**
 * Boots an application with access tokens, a database and CSRF protection. `urlOf(work)` gives a URL whose action returns
 * what `work(identity, e)` returns, as `{ value }`.
 */
export async function tokenSite({ auth, ...config } = {}, options = {}) {
  const works = [];
  class WorkController extends AbstractActionController {
    async indexAction(e) {
      const value = await works[Number(this.params.work)](e.services.get(Identity), e);
      return e.responded || e.result ? undefined : new JsonModel({ value });
    }
  }
  const users = new Map(
    ['user', 'editor', 'admin', 7].map((id) => [id, { id, roles: id === 'user' || id === 7 ? [] : [id] }]),
  );
  const routes = {
    work: to('/work/:work', WorkController),
    admin: to('/admin', AdminController),
    login: to('/login', WorkController, { work: '0' }),
  };
  const app = await createTestApp(
    {
      modules: [AuthModule, DbModule, SecurityModule],
      logger: false,
      strict: true,
      config: {
        auth: { ...ROLES, authenticators: [AccessTokens], ...auth },
        secrets: SECRET,
        redis: { url: null },
        db: { url: 'sqlite::memory:', migrateOnBoot: true },
        router: { routes },
        serviceManager: { providers: [{ token: UserProvider, useValue: { findById: (id) => users.get(id) } }] },
      },
      ...options,
    },
    { config },
  );
  onTestFinished(() => app.close());

  const { services } = app.application;
  const urlOf = (work) => `/work/${works.push(work) - 1}`;
  urlOf(() => 'login form');
  const me = urlOf(async (identity) => (await identity.user())?.id ?? 'visitor');
  const run = async (client, work, request?) => {
    const response = await client.get(urlOf(work), request);
    if (response.status !== 200) throw response.errors[0] ?? new Error(`${response.status}: ${response.body}`);
    return response.json().value;
  };
  return {
    app,
    services,
    users,
    urlOf,
    run,
    me,
    tokens: services.has(AccessTokens) ? services.get(AccessTokens) : undefined,
    /** The id of the user, or else the status. */
    async who(request, client = app.newClient()) {
      const response = await client.get(me, request);
      return response.status === 200 ? response.json().value : response.status;
    },
    async as(id) {
      const client = app.newClient();
      await run(client, (identity) => identity.login({ id }));
      return client;
    },
    csrfTokenOf: (client) => run(client, (_, e) => e.services.get(Csrf).token()),
  };
}
