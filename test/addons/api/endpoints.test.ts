import { type } from 'arktype';
import {
  AbstractActionController,
  AbstractController,
  AbstractRestfulController,
  Application,
  HttpError,
  HttpResponse,
  JsonModel,
  route,
} from 'belfry';
import { endpoint } from 'belfry/api';
import { Input } from 'belfry/input';
import * as v from 'valibot';
import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { startApi, startEndpoint } from './api-app.ts';

const Id = z.object({ id: z.coerce.number().int() });
const NewUser = z.object({ name: z.string().trim().min(1) });
const User = z.object({ id: z.number(), name: z.string() });
const ROW = { id: 1, name: 'Ada', password_hash: 'hush' };
const HTML = { headers: { accept: 'text/html' } };

class UserController extends AbstractRestfulController {
  @endpoint({ params: Id, response: User })
  override get() {
    return ROW;
  }

  @endpoint({ body: NewUser, status: 201 })
  override create(data) {
    return { data };
  }

  @endpoint({ params: Id, body: NewUser })
  override update(id, data) {
    return { id, data };
  }

  @endpoint({ params: Id })
  override delete() {}
}
const routes = { users: route.rest('/users', UserController) };

describe('the input of an endpoint', () => {
  it('is validated before the action, and refused in JSON', async () => {
    const action = vi.fn();
    const app = await startEndpoint({ query: z.object({ q: z.string() }), body: NewUser }, action);
    const query = await app.post('/thing', { ...HTML, form: { name: 'Ada' } });
    const body = await app.post('/thing?q=a', { ...HTML, form: { name: ' ' } });
    expect([query.status, query.json().errors[0].field]).toEqual([422, 'q']);
    expect([body.status, body.json().errors[0].field]).toEqual([422, 'name']);
    expect(action).not.toHaveBeenCalled();
    expect((await app.get('/thing?q=a')).status).toBe(204);
    expect((await (await startApi(routes)).get('/users/x', HTML)).json().status).toBe(404);
  });

  it('is not looked at before the guards have passed', async () => {
    const listeners = [{ target: AbstractController, guard: () => false, priority: -0.5 }];
    const app = await startApi(routes, { listeners });
    expect((await app.post('/users', { json: {} })).status).toBe(403);
  });

  it('reaches a restful handler as its validated data', async () => {
    const app = await startApi(routes);
    const json = { name: ' Ada ', role: 'admin' };
    const created = await app.post('/users', { json });
    expect([created.status, created.json()]).toEqual([201, { data: { name: 'Ada' } }]);
    expect((await app.request('PUT', '/users/7', { json })).json()).toEqual({ id: '7', data: { name: 'Ada' } });
  });

  it('runs an asynchronous rule once, however often the action reads the input', async () => {
    const rule = vi.fn((name) => Promise.resolve(name !== 'taken'));
    const Nested = z.object({ user: z.object({ name: z.string().refine(rule) }).optional() });
    const app = await startEndpoint({ query: Nested, body: Nested }, async ({ services }) => {
      const input = services.get(Input);
      return [await input.body(Nested), await input.body(Nested), await input.query(Nested)];
    });
    const json = { user: { name: 'free' } };
    expect((await app.post('/thing', { json })).json()).toEqual([json, json, {}]);
    expect(rule).toHaveBeenCalledTimes(1);
    expect((await app.post('/thing', { json: { user: { name: 'taken' } } })).status).toBe(422);
  });

  it('makes a request wait for no promise if the schemas are synchronous', async () => {
    let hasWaited = false;
    const listeners = [
      { event: 'route', listener: () => queueMicrotask(() => (hasWaited = true)) },
      { event: 'finish', listener: (e) => e.response.setHeader('x-waited', String(hasWaited)) },
    ];
    const app = await startEndpoint({ body: NewUser, response: User }, () => ROW, { listeners });
    const { status, headers } = await app.post('/thing', { json: { name: 'Ada' } });
    expect([status, headers['x-waited']]).toEqual([200, 'false']);
  });

  it('is validated again for another schema', async () => {
    const app = await startEndpoint({ body: NewUser }, (e) => e.services.get(Input).body(User));
    expect((await app.post('/thing', { json: { name: 'Ada' } })).json().errors[0].field).toBe('id');
  });
});

describe('the result of an endpoint', () => {
  describe.each([
    ['zod', z.object({ users: z.array(User) })],
    ['Valibot', v.object({ users: v.array(v.object({ id: v.number(), name: v.string() })) })],
    ['ArkType', type({ users: type({ id: 'number', name: 'string' }).array() })],
  ])('with %s', (_, response) => {
    it('has only the declared fields', async () => {
      const app = await startEndpoint({ response }, () => ({ users: [ROW], debug: true }));
      expect((await app.get('/thing', HTML)).json()).toEqual({ users: [{ id: 1, name: 'Ada' }] });
      expect(ROW.password_hash).toBe('hush');
    });

    it('is a 500 if it does not fit, and the log names the field but not the value', async () => {
      const app = await startEndpoint({ response, status: 201 }, () => ({ users: [{ ...ROW, id: 'hush' }] }));
      const answer = await app.get('/thing', HTML);
      expect(answer.json()).toEqual({ type: 'about:blank', title: 'Internal Server Error', status: 500 });
      expect(answer.errors[0].message).toMatch(/BELFRY_INVALID_RESPONSE.*ThingController.indexAction.*"users.0.id"/);
      expect(answer.errors[0].message).not.toContain('hush');
    });
  });

  it.each([
    [{ response: z.string() }, 'text', 200, '"text"'],
    [{ response: z.null() }, null, 200, 'null'],
    [{ response: User }, new JsonModel(ROW), 200, '{"id":1,"name":"Ada"}'],
    [{ response: User.refine(() => Promise.resolve(true)) }, ROW, 200, '{"id":1,"name":"Ada"}'],
    [{ response: User }, new HttpResponse({ status: 304 }), 304, ''],
    [{}, undefined, 204, ''],
    [{ status: 202 }, undefined, 202, ''],
    [{ status: 204 }, ROW, 204, ''],
  ])('is sent as JSON, or as nothing (%#)', async (options, result, status, body) => {
    const app = await startEndpoint(options, () => result);
    expect(await app.get('/thing', HTML)).toMatchObject({ status, body });
  });

  it('is filtered in a subclass, a replacement and a forward', async () => {
    class Sub extends UserController {
      override get() {
        return { ...ROW, id: 2 };
      }
    }
    class Replacement extends AbstractRestfulController {
      override get() {
        return { ...ROW, id: 3 };
      }
    }
    class Front extends AbstractActionController {
      indexAction() {
        return this.forward(Sub, { id: '1' });
      }
    }
    const app = await startApi(
      { ...routes, sub: route.rest('/sub', Sub), front: route.get('/front', Front, 'index') },
      { serviceManager: { providers: [{ token: UserController, useClass: Replacement }] } },
    );
    expect((await app.get('/sub/1')).json()).toEqual({ id: 2, name: 'Ada' });
    expect((await app.get('/front')).json()).toEqual({ id: 2, name: 'Ada' });
    expect((await app.get('/users/1')).json()).toEqual({ id: 3, name: 'Ada' });
  });

  it('has the headers of its page, and the links keep the declared filters', async () => {
    const query = z.object({ page: z.coerce.number(), q: z.string() });
    const app = await startEndpoint({ query, response: z.array(User), paged: true }, (e) => ({
      items: [ROW],
      page: Number(e.request.query.page),
      pageCount: 3,
      total: 41,
    }));
    const second = await app.get('/thing?q=%3E%2C%C3%A9&page=2&junk=1');
    const link = (page, rel) => `</thing?q=%3E%2C%C3%A9&page=${page}>; rel="${rel}"`;
    expect(second.json()).toEqual([{ id: 1, name: 'Ada' }]);
    expect(second.headers['x-total-count']).toBe('41');
    expect(second.headers.link).toBe([link(1, 'first'), link(1, 'prev'), link(3, 'next'), link(3, 'last')].join(', '));
    expect((await app.get('/thing?q=a&page=9')).headers.link).toMatch(/page=3>; rel="prev", <[^>]*>; rel="last"$/);
  });

  it('must be a page if the endpoint is paged', async () => {
    const app = await startEndpoint({ paged: true }, () => [ROW]);
    expect((await app.get('/thing')).errors[0].message).toContain('its result is not a page');
  });
});

describe('the errors of an API', () => {
  const formatError = ({ status, errors }) => ({ error: { code: status, fields: errors?.map(({ field }) => field) } });
  const refuse = (e) => {
    const how = e.request.headers['x-refuse'];
    if (how === 'early') throw new HttpError(429);
    return how === 'bare' ? new HttpResponse({ status: 403 }) : undefined;
  };
  const listeners = [{ event: 'route', priority: 5000, listener: refuse }];
  const json = { 'content-type': 'application/json' };
  const FAILURES = [
    [404, 'GET', '/users/x', {}],
    [404, 'GET', '/api/nothing', {}],
    [405, 'PATCH', '/users/1', {}],
    [405, 'TRACE', '/users/1', {}],
    [400, 'POST', '/users', json, '{'],
    [413, 'POST', '/users', json, JSON.stringify('x'.repeat(2 ** 21))],
    [422, 'POST', '/users', json, '{}'],
    [429, 'GET', '/users/1', { 'x-refuse': 'early' }],
    [403, 'GET', '/users/1', { 'x-refuse': 'bare' }],
  ];
  const send = (app, [, method, url, headers, body]) =>
    app.request(method, url, { headers: { accept: 'text/html', ...headers }, body });

  it('are problem details, whatever the client accepts', async () => {
    const app = await startApi(routes, { listeners });
    for (const failure of FAILURES) {
      const answer = await send(app, failure);
      expect([answer.status, answer.json().status]).toEqual([failure[0], failure[0]]);
      expect(answer.headers['content-type']).toContain('application/problem+json');
    }
    expect((await app.get('/apiary', HTML)).headers['content-type']).toContain('text/html');
  });

  it('all go through formatError', async () => {
    const app = await startApi(routes, { listeners, api: { formatError } });
    for (const failure of FAILURES) {
      const answer = await send(app, failure);
      expect([answer.status, answer.json().error.code]).toEqual([failure[0], failure[0]]);
      expect(answer.headers['content-type']).toContain('application/json');
    }
    expect((await app.post('/users', { json: {} })).json().error.fields).toEqual(['name']);
    expect((await app.get('/page', { headers: { accept: 'application/json' } })).json().title).toBe('Not Found');
  });

  it('go through formatError even if an error listener fails too', async () => {
    const fail = () => Promise.reject(new Error('hush'));
    const config = { api: { formatError }, listeners: [{ event: 'dispatch.error', priority: 20000, listener: fail }] };
    const app = await startEndpoint({}, fail, config);
    expect((await app.get('/thing')).json()).toEqual({ error: { code: 500 } });
  });

  it.each([() => undefined, () => Promise.reject(new Error('Oops'))])(
    'survive a broken formatError',
    async (broken) => {
      const app = await startApi(routes, { api: { formatError: broken } });
      const answer = await app.get('/users/x');
      expect([answer.status, answer.json().status, answer.errors.length]).toEqual([404, 404, 1]);
    },
  );
});

describe('a wrong declaration', () => {
  it.each([
    ['get', { respones: User }, /no option "respones".*\n.*"response"/],
    ['get', { response: { id: z.number() } }, /a whole Standard Schema.* as "response"/],
    ['get', { response: undefined }, /import each other/],
    ['get', User, /options as an object/],
    ['get', { body: NewUser }, /a GET has none/],
    ['get', { status: 404 }, /from 200 to 299/],
    ['get', { status: 204, response: User }, /204 has no body/],
    ['get', { paged: true, query: NewUser }, /no field "page"/],
    ['gett', {}, /Wrong.gett is not an action.*\n.*"get"/],
    ['helper', {}, /Wrong.helper is not an action/],
  ])('throws at once (%#)', (member, options, message) => {
    class Wrong extends AbstractRestfulController {
      override get() {}
      helper() {}
    }
    expect(() => endpoint(Wrong, member, options)).toThrow(message);
  });

  it('fails the boot without belfry/api, even if that is not strict', async () => {
    await expect(Application.init({ logger: false, config: { router: { routes } } })).rejects.toThrow(
      /BELFRY_ADDON_NOT_LOADED.*@endpoint in UserController/,
    );
  });
});
