import { HttpError, HttpResponse } from 'belfry';
import { describe, expect, it } from 'vitest';
import { keptLog } from '../../support/log.ts';
import { boot, HomeController, routeTo, shop } from '../boot/booting.ts';

async function twice(entry, options = {}) {
  const log = keptLog();
  const app = await boot({
    logger: log.logger,
    modules: [shop({ listeners: [{ name: 'acl', ...entry }] })],
    ...options,
  });
  await app.inject('/');
  return { status: (await app.inject('/')).statusCode, log };
}

describe('a plain listener before the action', () => {
  it.each([[null], [0], [''], [() => false]])('passes with %j, and is warned of once, strict or not', async (value) => {
    for (const strict of [false, true]) {
      const { status, log } = await twice({ event: 'route', listener: async () => value }, { strict });
      expect([status, log.warnings()]).toEqual([200, [expect.stringMatching(/^BELFRY_LISTENER_PASSED.*"acl"/)]]);
    }
  });

  it.each([[undefined], [true], [1], ['text'], [{}]])('is not warned of for %j', async (value) => {
    expect((await twice({ event: 'dispatch', listener: () => value })).log.warnings()).toEqual([]);
  });
});

describe.each([
  { target: 'shop', event: 'dispatch', priority: -1000 },
  { event: 'dispatch', priority: -2 },
  { event: 'render' },
])('after the action, on %j,', (place) => {
  it.each([
    ['false', () => false, 200],
    ['a 401', () => new HttpResponse({ status: 401 }), 401],
    ['a status of 403', (e) => void (e.response.status = 403), 403],
    ['a returned HttpError', () => new HttpError(403), 403],
    ['a thrown HttpError', () => Promise.reject(new HttpError(403)), 403],
  ])('%s is a mistake', async (_, listener, status) => {
    const loose = await twice({ ...place, listener });
    expect([loose.status, loose.log.warnings()]).toEqual([
      status,
      [expect.stringMatching(/^BELFRY_LATE_REFUSAL.*"acl"/)],
    ]);
    const strict = await twice({ ...place, listener }, { strict: true });
    expect([strict.status, strict.log.errors()[1]]).toEqual([500, loose.log.warnings()[0]]);
  });

  it('a redirect or a 404 is none', async () => {
    expect((await twice({ ...place, listener: (e) => e.redirectToUrl('/x') }, { strict: true })).status).toBe(302);
    expect((await twice({ ...place, listener: () => new HttpError(404) }, { strict: true })).status).toBe(404);
  });

  it.each([(e) => ((e.response.status = 403), 'no'), () => Promise.reject(new HttpError(403))])(
    "the action's own 403 is none",
    async (indexAction) => {
      class Refusing extends HomeController {}
      Refusing.prototype.indexAction = indexAction;
      const config = { router: { routes: { home: routeTo('/', Refusing) } } };
      const entry = { ...place, optional: true, listener: () => {} };
      expect((await twice(entry, { strict: true, config })).status).toBe(403);
    },
  );
});
