import { Application } from 'belfry';
import { describe, expect, it, vi } from 'vitest';
import { keptLog } from '../../support/log.ts';
import { boot, bootError, moduleWith, routeTo, shop } from '../boot/booting.ts';

const loadCopy = () => (vi.resetModules(), import('belfry'));
const other = await loadCopy();
const raise = (error) => Promise.reject(error);

describe('a second copy of Belfry', () => {
  it('is no mistake while the application does not use it', async () => {
    expect(other.Application).not.toBe(Application);
    expect((await (await boot({ strict: true, modules: [shop()] })).inject('/')).statusCode).toBe(200);
  });

  it.each([
    ['a response', () => new other.HttpResponse({ status: 401, body: 'no' }), 401, 'no'],
    ['a response as the result', (e) => void (e.result = new other.HttpResponse({ status: 401 })), 401, ''],
    ['a thrown HttpError', () => raise(new other.HttpError(402, 'Pay first.')), 402, 'Pay first.'],
    ['a JsonModel', () => new other.JsonModel({ no: 1 }), 200, '{"no":1}'],
  ])('refuses with %s, and is a mistake', async (_, listener, status, text) => {
    const log = keptLog();
    const modules = [shop({ listeners: [{ event: 'dispatch', listener }] })];
    const { statusCode, body } = await (await boot({ modules, logger: log.logger })).inject('/');
    expect([statusCode, body]).toEqual([status, expect.stringContaining(text)]);
    expect(log.warnings()).toEqual([expect.stringMatching(/^BELFRY_SECOND_COPY/)]);
    expect((await (await boot({ modules, strict: true })).inject('/')).statusCode).toBe(500);
  });

  class Marked {
    @other.listen('dispatch')
    deny() {
      return false;
    }
  }

  it.each([
    ['its guard()', { listener: other.guard(() => undefined) }],
    ['its base class as a target', { target: other.AbstractActionController, guard: () => false }],
    ['its @listen', Marked],
  ])('refuses through %s', async (_, entry) => {
    expect((await (await boot({ modules: [shop({ listeners: [entry] })] })).inject('/')).statusCode).toBe(403);
  });

  it.each([
    ['is loaded by a module', { name: 'linked', init: loadCopy }],
    ['has made a guard', shop({ listeners: [{ listener: other.guard(() => true) }] })],
    [
      "is a controller's base",
      moduleWith('linked', {
        router: { routes: { a: routeTo('/', class A extends other.AbstractActionController {}) } },
      }),
    ],
  ])('fails a strict boot if it %s', async (_, module) => {
    expect((await bootError({ strict: true, modules: [module] })).code).toBe('BELFRY_SECOND_COPY');
  });
});
