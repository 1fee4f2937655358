import { route, Router } from 'belfry';
import { describe, expect, it } from 'vitest';

const get = (path, options?) => route.get(path, 'pages', 'show', options);
const nameOf = (router, url, method = 'GET') => router.match({ method, url })?.name;
const table = (routes) =>
  new Router(routes)
    .describe()
    .map(({ name, methods, pattern, defaults }) => `${name} ${methods ?? 'ANY'} ${pattern} ${defaults.action}`)
    .sort();

function permutations(items) {
  if (items.length <= 1) return [items];
  return items.flatMap((item, at) => permutations(items.toSpliced(at, 1)).map((rest) => [item, ...rest]));
}

describe('route', () => {
  it('describes the methods, path and params of each route', () => {
    const routes = { org: route.group('/:org', { user: route.form('/users/:id', 'user', 'edit') }) };
    expect(new Router(routes).describe()).toMatchObject([
      { name: 'org/user', methods: ['GET', 'POST'], pattern: '/:org/users/:id', parameters: ['org', 'id'] },
    ]);
    for (const verb of ['get', 'post', 'put', 'patch', 'delete'])
      expect(table({ a: route[verb]('/a', 'c', 'x') })).toEqual([`a ${verb.toUpperCase()} /a x`]);
    expect(table({ a: route.rest('/a', 'c') })).toEqual(['a ANY /a[/:id] undefined']);
  });

  it('returns plain data', () => {
    const routes = { a: route.group('/a', { b: route.resource('/b', 'b'), c: route.rest('/c', 'c') }) };
    expect(JSON.parse(JSON.stringify(routes))).toStrictEqual(routes);
  });

  it('expands a resource', () => {
    expect(table({ tickets: route.resource('/tickets', 'ticket') })).toEqual([
      'tickets GET /tickets index',
      'tickets/delete POST /tickets/:id/delete delete',
      'tickets/edit GET,POST /tickets/:id/edit edit',
      'tickets/new GET,POST /tickets/new new',
      'tickets/show GET /tickets/:id show',
    ]);
    expect(table({ t: route.resource('/t', 'c', { only: ['show'] }) })).toEqual(['t/show GET /t/:id show']);
    expect(table({ t: route.resource('/t', 'c', { only: ['index'] }) })).toEqual(['t GET /t index']);
  });

  it('applies the constraints of a nested resource', () => {
    const router = new Router({ t: route.resource('/:org/t', 'c', { constraints: { id: '\\d+', org: '[a-z]+' } }) });
    expect(router.match({ method: 'GET', url: '/ab/t/7/edit' }).params).toEqual({
      controller: 'c',
      action: 'edit',
      org: 'ab',
      id: '7',
    });
    expect([nameOf(router, '/ab/t/x'), nameOf(router, '/1/t/7')]).toEqual([undefined, undefined]);
    expect(router.assemble('t/show', { org: 'ab', id: 7 })).toBe('/ab/t/7');
  });

  it('reads "/" in a group as the prefix itself', () => {
    const routes = { a: route.group('/a/', { home: get('/'), b: get('/b') }), r: route.group('/', { home: get('/') }) };
    expect(table(routes)).toEqual(['a/b GET /a/b show', 'a/home GET /a show', 'r/home GET / show']);
    expect(() => new Router(routes).assemble('a')).toThrow(/no URL of its own.\nName one of its children, such as/);
  });

  it('mixes with the long form in both directions', () => {
    const router = new Router({
      host: { type: 'hostname', options: { route: ':shop.test' }, childRoutes: { t: route.resource('/t', 'c') } },
      a: get('/a', { childRoutes: { old: { type: 'literal', options: { route: '/old' } } } }),
    });
    expect(router.match({ method: 'GET', url: 'http://x.test/t/new' })).toMatchObject({ name: 'host/t/new' });
    expect(router.match({ method: 'PUT', url: '/a/old' })).toMatchObject({ params: { controller: 'pages' } });
    expect(router.assemble('a/old')).toBe('/a/old');
  });

  it("does not pass a parent's action to a restful child", () => {
    const router = new Router({ a: get('/a', { childRoutes: { api: route.rest('/api', 'api') } }) });
    expect(router.match({ method: 'GET', url: '/a/api/7' }).params).toEqual({ controller: 'api', id: '7' });
  });
});

describe('the order of short routes', () => {
  it.each([
    [{ '/p/new': '/p/new', '/p/:id': '/p/7', '/:a/new': '/q/new', '/:a/:b': '/q/7' }],
    [{ '/a/:x': '/a/b', '/:y/b': '/c/b' }],
    [{ '/f/:name:.json': '/f/a.json', '/f/:name': '/f/a', '/f/all.json': '/f/all.json' }],
    [{ '/docs': '/docs', '/docs[/:page]': '/docs/x', '/docs/faq': '/docs/faq' }],
    [{ '/f/:rest': '/f/a/b/c', '/f/:a/:b': '/f/a/b', '/f/a/x': '/f/a/x', '/:a/a/b/c': '/g/a/b/c' }],
    [{ '/u/:number': '/u/7', '/u/:slug': '/u/ada' }],
  ])('does not depend on the order of declaration: %o', (samples) => {
    const constraintsOf = (path) =>
      path.includes(':rest') ? { rest: '.+' } : path.includes(':number') ? { number: '\\d+' } : {};
    for (const paths of permutations(Object.keys(samples))) {
      const entries = paths.map((path) => [path, get(path, { constraints: constraintsOf(path) })]);
      const router = new Router(Object.fromEntries(entries));
      for (const [path, url] of Object.entries(samples)) expect(nameOf(router, url), paths.join(' ')).toBe(path);
      expect(router.unreachable()).toEqual([]);
    }
  });

  it('compares routes of different groups', () => {
    const router = new Router({ search: get('/a/t/search'), a: route.group('/a', { t: route.resource('/t', 'c') }) });
    expect([nameOf(router, '/a/t/search'), nameOf(router, '/a/t/7')]).toEqual(['search', 'a/t/show']);
  });

  it('yields to a priority', () => {
    expect(nameOf(new Router({ any: get('/:x', { priority: 1 }), fixed: get('/a') }), '/a')).toBe('any');
  });

  it('still tries the last declared first against a long route', () => {
    const long = { type: 'segment', options: { route: '/:x' } };
    expect(nameOf(new Router({ short: get('/a'), long }), '/a')).toBe('long');
    expect(nameOf(new Router({ other: get('/b/c'), long, short: get('/:y') }), '/a')).toBe('short');
  });
});

describe('the one-line form', () => {
  it('has methods, groups and children', () => {
    const childRoutes = { a: { route: 'get, post /a', action: 'a' }, b: { route: 'ANY /b[/:id]', controller: 'b' } };
    expect(table({ g: { route: '/g', controller: 'c', childRoutes } })).toEqual([
      'g/a GET,POST /g/a a',
      'g/b ANY /g/b[/:id] undefined',
    ]);
  });
});

describe('a bad short route', () => {
  it.each([
    [() => ({ route: '/a', controller: 'c' }), 'has no method in "/a"'],
    [() => ({ route: 'GTE /a' }), 'Did you mean "GET"?'],
    [() => ({ route: 'GET a' }), 'needs a method and a path'],
    [() => ({ route: 'GET a/b' }), 'The path must start with "/"'],
    [() => ({ route: 'GET /a', acton: 'x' }), 'Did you mean "action"?'],
    [() => ({ route: '/a', method: 'GET' }), 'Write the method before the path'],
    [() => get('a'), 'does not start with "/"'],
    [() => get('/a/:id?'), 'a parameter named "id?"'],
    [() => get('/a/*'), 'not a wildcard'],
    [() => get('/a?b=1'), 'never part of a path'],
    [() => get('/a/{id}'), '"{" is not allowed'],
    [() => get('/:id', { constraints: { di: '\\d+' } }), 'Did you mean "id"?'],
    [() => get('/:id', { constraint: {} }), 'Did you mean "constraints"?'],
    [() => route.get('/a', undefined, 'x'), 'two files import each other'],
    [() => route.get('/a', 'c'), 'The action of route.get("/a")'],
    [() => route.resource('/:id/t', 'c'), 'the parameter "id" twice'],
    [() => route.resource('/t', 'c', { only: ['shwo'] }), 'Did you mean "show"?'],
    [() => route.resource('/t', 'c', { only: [] }), 'at least one action'],
    [() => route.group('/a', [get('/b')]), 'an object of routes by name'],
  ])('is refused: %s', (define, message) => {
    expect(() => new Router({ bad: define() })).toThrow(message);
  });
});
