import { AbstractRestfulController, ViewModel } from 'belfry';
import { Identity } from 'belfry/auth';
import { describe, expect, it } from 'vitest';
import { tempFolder } from '../../support/temp-folder.ts';
import { to } from './site.ts';
import { bearer, tokenSite } from './token-site.ts';

const TICKET = { ownerId: 'user' };
const POLICIES = { 'ticket.edit': (user, ticket) => user?.id === ticket.ownerId };
const open = (policies = POLICIES, config = {}) => tokenSite({ auth: { policies }, ...config });

describe('a policy', () => {
  it('lets the owner through, refuses another user with 403, and sends a visitor to log in', async () => {
    const { app, as, urlOf } = await open();
    const url = urlOf((identity) => identity.authorize('ticket.edit', TICKET));
    const responses = await Promise.all([await as('user'), await as('admin'), app].map((client) => client.get(url)));
    expect(responses.map(({ status }) => status)).toEqual([200, 403, 302]);
  });

  it.each([
    [() => true, true],
    [async () => true, true],
    [() => 1, false],
    [() => 'true', false],
    [async () => ({}), false],
    [() => {}, false],
  ])('%s gives %s, for a visitor too', async (policy, expected) => {
    const { app, run } = await open({ policy });
    expect(await run(app, (identity) => identity.isAllowed('policy', TICKET))).toBe(expected);
  });

  it('fails the request if it throws', async () => {
    const { as, urlOf } = await open();
    expect((await (await as('user')).get(urlOf((identity) => identity.authorize('ticket.edit')))).status).toBe(500);
  });

  it('gets the event, and reports its answer to listeners', async () => {
    const heard = [];
    const listeners = [{ event: 'auth.policy', name: 'audit', listener: (e) => void heard.push(e.params) }];
    const { as, run } = await open({ reading: (_user, _record, e) => e.request.method === 'GET' }, { listeners });
    await run(await as('user'), (identity) => identity.authorize('reading'));
    expect(heard).toEqual([{ userId: 'user', policy: 'reading', allowed: true }]);
  });

  it('works in a view', async () => {
    const view = tempFolder({ 'page.eta': `<%= (await isAllowed('ticket.edit', it.ticket)) ? 'Edit' : 'Read' %>` });
    const { app, as, urlOf } = await open(POLICIES, { viewManager: { templatePathStack: [view] } });
    const url = urlOf((_, e) => {
      e.result = Object.assign(new ViewModel({ ticket: TICKET }), { template: 'page', terminal: true });
    });
    expect([(await (await as('user')).get(url)).body, (await app.get(url)).body]).toEqual(['Edit', 'Read']);
  });

  it.each([
    [POLICIES, 'ticket.edti', 'Did you mean "ticket.edit"'],
    [POLICIES, 'toString', 'no resource or policy'],
    [POLICIES, 'members', 'would ignore it'],
    [{}, 'members', 'would ignore it'],
    [{}, 'ticket.edit', 'auth.policies'],
  ])('among %o is not called "%s"', async (policies, name, message) => {
    const { as, run } = await open(policies);
    await expect(run(await as('user'), (identity) => identity.authorize(name, TICKET))).rejects.toThrow(message);
  });

  it.each([
    [{ policies: { admin: () => true } }, 'has the name of a resource'],
    [{ policies: { edit: 'admin' } }, 'auth.policies.edit'],
    [
      { policies: POLICIES, rules: [{ controller: AbstractRestfulController, resource: 'ticket.edit' }] },
      'It is a policy',
    ],
  ])('fails the boot in %o', async (auth, message) => {
    await expect(tokenSite({ auth })).rejects.toThrow(message);
  });
});

describe('identity.require()', () => {
  it('gives the user, and sends a visitor to log in and back', async () => {
    const { app, urlOf, run, tokens } = await open();
    const url = urlOf(async (identity) => (await identity.require()).id);
    const refused = await app.get(url);
    expect([refused.redirect, refused.headers['www-authenticate'], refused.errors]).toEqual(['/login', undefined, []]);
    expect(await run(app, (identity) => identity.returnUrl())).toBe(url);
    expect((await app.get(url, bearer((await tokens.issue({ id: 7 })).token))).json()).toEqual({ value: 7 });
  });

  it('gives a script, or a visitor at a restful handler, a 401 with the challenge', async () => {
    class ApiController extends AbstractRestfulController {
      getList() {
        return this.event.services.get(Identity).require();
      }
    }
    const { app, urlOf } = await open({}, { router: { routes: { api: to('/api', ApiController) } } });
    const url = urlOf((identity) => identity.require());
    for (const { status, headers } of [
      await app.get('/api'),
      await app.get(url, { headers: { 'hx-request': 'true' } }),
    ])
      expect([status, headers['www-authenticate']]).toEqual([401, 'Bearer']);
  });

  it('redirects from a listener that runs before routing', async () => {
    const listener = async (e) => {
      if (e.request.path === '/early') await e.services.get(Identity).require();
    };
    const { app } = await open({}, { listeners: [{ event: 'route', name: 'early', priority: 100, listener }] });
    expect((await app.get('/early')).redirect).toBe('/login');
  });
});

it('asks a replaced Identity for the user, in the guard, in require() and in policies', async () => {
  class Impersonating extends Identity {
    async user() {
      return (await super.user()) && { id: 'user', roles: [] };
    }
  }
  const providers = [{ token: Identity, useClass: Impersonating, lifetime: 'request' }];
  const { as, run } = await open(POLICIES, { serviceManager: { providers } });
  const admin = await as('admin');
  const work = async (identity) => [(await identity.require()).id, await identity.isAllowed('ticket.edit', TICKET)];
  expect([await run(admin, work), (await admin.get('/admin')).status]).toEqual([['user', true], 403]);
});
