import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { type } from 'arktype';
import { AbstractActionController, AbstractRestfulController, Inspector, route } from 'belfry';
import { ApiDocsController, endpoint, OpenApi } from 'belfry/api';
import { resource, UserProvider } from 'belfry/auth';
import { UploadedFile } from 'belfry/input';
import * as v from 'valibot';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { tempFolder } from '../../support/temp-folder.ts';
import { ROOT, tsc } from '../../types/compile.ts';
import { startApi, startEndpoint } from './api-app.ts';
import { expectValidDocument, misfits } from './valid-document.ts';

async function documentOf(app) {
  const document = await (await app).application.services.get(OpenApi).document();
  await expectValidDocument(document);
  return document;
}
const operationsOf = ({ paths }) =>
  Object.entries(paths).flatMap(([path, methods]) => Object.keys(methods).map((method) => `${method} ${path}`));
const jsonOf = ({ content }) => content['application/json'].schema;

const Author = z.object({ name: z.string().default('Anon') }).meta({ id: 'Author' });
const Comment = z.object({
  author: Author,
  get replies() {
    return z.array(Comment);
  },
});
const ValibotTree = v.object({ kids: v.array(v.lazy(() => ValibotTree)), at: v.date() });
const NOW = new Date();

describe('the paths of the document', () => {
  class ReportController extends AbstractActionController {
    @endpoint({})
    indexAction() {}

    @endpoint({ body: Author })
    sendAllAction() {}

    pageAction() {}
  }
  class NoteController extends AbstractRestfulController {
    @endpoint({ paged: true })
    override getList() {}

    @endpoint({ body: Author })
    override create() {}

    @endpoint({ status: 204, errors: { 409: 'It is in use.' }, deprecated: true })
    override delete() {}

    override update() {}
  }
  const segment = (path, controller) => ({ type: 'segment', options: { route: path, defaults: { controller } } });

  it('follow the routes', async () => {
    const routes = {
      v1: route.group('/v1', { notes: route.rest('/notes', NoteController, { constraints: { id: '\\d+' } }) }),
      range: route.get('/range/:from-:to', ReportController, 'index'),
      page: route.get('/page', ReportController, 'page'),
      reports: segment('/reports[/:action][/]', ReportController),
      any: segment('/any/:controller/:action', undefined),
    };
    const document = await documentOf(startApi(routes, { controllers: { report: ReportController } }));
    expect(operationsOf(document)).toEqual([
      'get /any/report/index',
      'post /any/report/send-all',
      'get /range/{from}-{to}',
      'get /reports',
      'get /reports/index',
      'post /reports/send-all',
      'get /v1/notes',
      'post /v1/notes',
      'delete /v1/notes/{id}',
    ]);
    expect(document.paths['/v1/notes'].get.parameters.map(({ name }) => name)).toEqual(['page', 'size']);
    expect(document.paths['/v1/notes/{id}'].delete).toMatchObject({
      operationId: 'noteDelete',
      tags: ['Note'],
      deprecated: true,
      parameters: [{ schema: { pattern: '^(?:\\d+)$' } }],
      responses: { 204: {}, 404: {}, 409: { description: 'It is in use.' } },
    });
  });

  it('cannot come from a regex route', async () => {
    const options = { regex: '/r/(?<id>\\d+)', spec: '/r/%id%', defaults: { controller: ReportController } };
    await expect(documentOf(startApi({ old: { type: 'regex', options } }))).rejects.toThrow(
      /ReportController.indexAction.*"old" has no path/,
    );
  });
});

describe('the schemas of the document', () => {
  it.each([
    ['dates and bigints', z.object({ at: z.date(), n: z.bigint() }), { at: NOW, n: 5n }, { at: 'today', n: '5' }],
    ['a transform', z.object({ n: z.number().transform(String).pipe(z.string()) }), { n: 5 }, { n: 5 }],
    ['recursion', Comment, { author: {}, replies: [{ author: {}, replies: [] }] }, { author: {}, replies: [{}] }],
    ['nested recursion', z.array(Comment), [{ author: {}, replies: [] }], [{ author: { name: '' }, replies: [1] }]],
    ['Valibot', ValibotTree, { at: NOW, kids: [{ at: NOW, kids: [] }] }, { at: NOW.toISOString(), kids: [{}] }],
    [
      'ArkType',
      type.module({ tree: { at: 'Date', kids: 'tree[]' } }).tree,
      { at: NOW, kids: [{ at: NOW, kids: [] }] },
      { at: NOW.toISOString(), kids: [{}] },
    ],
  ])('describe what is really sent, with %s', async (_, response, result, wrong) => {
    const app = await startEndpoint({ response }, () => result);
    const document = await documentOf(app);
    const schema = jsonOf(document.paths['/thing'].get.responses[200]);
    expect(misfits(document, schema, (await app.get('/thing')).json())).toEqual([]);
    expect(misfits(document, schema, wrong)).not.toEqual([]);
  });

  it('share a named schema, and keep its input apart from its output', async () => {
    const document = await documentOf(startEndpoint({ body: Comment, response: z.tuple([Author, Comment]) }));
    const { schemas } = document.components;
    expect(Object.keys(schemas)).toEqual(['Author', 'AuthorInput', 'Problem', 'ThingIndex2Body', 'ThingIndexResponse']);
    expect([schemas.Author.required, schemas.AuthorInput.required]).toEqual([['name'], undefined]);
    expect(schemas.ThingIndex2Body.properties.author.$ref).toBe('#/components/schemas/AuthorInput');
  });

  it('describe a query by what the client sends', async () => {
    const query = z.object({
      since: z.coerce.date().describe('The first day'),
      page: z.string().transform(Number).catch(1),
      price: z.object({ min: z.coerce.number() }).optional(),
    });
    expect((await documentOf(startEndpoint({ query }))).paths['/thing'].get.parameters).toMatchObject([
      { name: 'since', required: true, description: 'The first day', schema: { format: 'date-time' } },
      { name: 'page', required: false, schema: { type: 'string' } },
      { name: 'price', required: false, style: 'deepObject' },
    ]);
  });

  it.each([
    z.object({ photo: z.file() }),
    z.object({ photo: z.instanceof(UploadedFile) }),
    v.object({ photo: v.pipe(v.file(), v.maxSize(9)) }),
    type({ photo: 'File' }),
  ])('describe an upload, which the endpoint accepts (%#)', async (body) => {
    const app = await startEndpoint({ body });
    const { content } = (await documentOf(app)).paths['/thing'].post.requestBody;
    expect(content['multipart/form-data'].schema.properties.photo).toMatchObject({ type: 'string', format: 'binary' });
    const form = new FormData();
    form.set('photo', new Blob(['png']), 'a.png');
    const request = new Request('http://localhost', { method: 'POST', body: form });
    const sent = { headers: Object.fromEntries(request.headers), body: Buffer.from(await request.arrayBuffer()) };
    expect((await app.post('/thing', sent)).status).toBe(204);
  });

  it('describe a custom error body', async () => {
    const api = { formatError: ({ title }) => ({ error: title }), errorSchema: z.object({ error: z.string() }) };
    const { responses } = (await documentOf(startEndpoint({}, undefined, { api }))).paths['/thing'].get;
    expect(jsonOf(responses.default).required).toEqual(['error']);
  });

  it.each([
    [{ response: z.object({ n: z.number().transform(String) }) }, /"response" of ThingController.indexAction.*"n"/],
    [{ response: v.pipe(v.number(), v.transform(String)) }, /"response" of ThingController.indexAction/],
    [{ body: z.object({ at: z.date() }) }, /"body" of ThingController.indexAction.*"at".*\n.*z.coerce.date/],
    [{ body: type({ at: 'Date' }) }, /"body" of ThingController.indexAction/],
    [{ body: { '~standard': { vendor: 'mine', validate: (value) => ({ value }) } } }, /Standard JSON Schema/],
    [{ query: z.string() }, /ThingController.indexAction.*not an object/],
    [{ params: z.object({ id: z.string() }) }, /requires "id", but the path \/thing has no such/],
  ])('name the endpoint that cannot be described (%#)', async (options, message) => {
    const app = await startEndpoint(options);
    await expect(documentOf(app)).rejects.toThrow(message);
    const [inspector, findings] = [app.application.services.get(Inspector), []];
    await inspector.events.trigger('check', inspector, { findings });
    expect(findings).toEqual([expect.stringMatching(message)]);
  });

  it('become types that compile', async () => {
    const response = z.object({
      comments: z.array(Comment),
      'odd */ name': z.tuple([z.literal('a'), z.int().nullable()]).describe('Ends */ early'),
      byName: z.record(z.string(), z.enum(['x', 'y'])),
      either: z.union([z.object({ a: z.boolean() }), z.array(z.string())]).optional(),
    });
    const app = await startEndpoint({ body: z.object({ photo: z.file() }), response });
    const compilerOptions = { strict: true, noEmit: true, module: 'nodenext', types: [], skipLibCheck: true };
    const folder = tempFolder({
      'tsconfig.json': JSON.stringify({ compilerOptions }),
      'api.ts': await app.application.services.get(OpenApi).types(),
      'use.ts': `import type { paths } from './api.js';
        type Post = paths['/thing']['post'];
        type Equal<A, B> = [A, B] extends [B, A] ? true : false;
        type Comment = { author: { name: string }; replies: Comment[] };
        export const checks: [
          Equal<Post['requestBody']['content']['multipart/form-data'], { photo: Blob }>,
          Equal<Post['responses'][200]['content']['application/json'], {
            comments: Comment[];
            'odd */ name': ['a', number | null];
            byName: Record<string, 'x' | 'y'>;
            either?: { a: boolean } | string[];
          }>,
        ] = [true, true];`,
    });
    symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
    expect(tsc(join(folder, 'tsconfig.json'))).toBe('');
  });
});

describe('with belfry/auth', () => {
  class SecretController extends AbstractActionController {
    @endpoint({})
    @resource('secrets')
    indexAction() {}

    @resource('public')
    @endpoint({})
    loginAction() {}
  }
  const routes = {
    secret: route.form('/secret', SecretController, 'index'),
    login: route.get('/login', SecretController, 'login'),
  };
  const apiKeys = { challenge: 'ApiKey', ambient: false, authenticate: () => undefined };
  const scheme = { type: 'apiKey', in: 'header', name: 'x-api-key' };
  const start = (auth = {}, api = {}) =>
    startApi(routes, {
      modules: ['belfry/auth', 'belfry/security'],
      secrets: 'x'.repeat(40),
      redis: { url: null },
      api: { docs: '/docs', securitySchemes: { apikey: scheme }, ...api },
      auth: { resources: { secrets: 'user' }, denyByDefault: true, authenticators: [apiKeys], ...auth },
      serviceManager: { providers: [{ token: UserProvider, useValue: { findById: () => undefined } }] },
    });

  it('describes the access rules', async () => {
    const { paths, components } = await documentOf(start());
    expect(components.securitySchemes).toMatchObject({ apikey: scheme, session: { in: 'cookie', name: 'belfry.sid' } });
    expect(paths['/login'].get.security).toBeUndefined();
    expect(paths['/secret'].get.security).toEqual([{ apikey: ['secrets'] }, { session: ['secrets'] }]);
    expect(paths['/secret'].post.security).toEqual([{ apikey: ['secrets'] }, { session: ['secrets'], csrf: [] }]);
    await expect(documentOf(start({}, { securitySchemes: { apiKey: scheme } }))).rejects.toThrow('"apikey"');
  });

  it('sends a browser a 401 at an endpoint, and not the login page', async () => {
    const answer = await (await start()).get('/secret', { headers: { accept: 'text/html' } });
    expect([answer.status, answer.json().status]).toEqual([401, 401]);
  });

  it('keeps the documentation open, unless a rule names it', async () => {
    expect((await (await start()).get('/docs/openapi.json')).status).toBe(200);
    const closed = await start({ rules: [{ controller: ApiDocsController, resource: 'secrets' }] });
    for (const path of ['/docs', '/docs/openapi.json']) expect((await closed.get(path)).redirect).toBe('/login');
  });
});

describe('api.docs', () => {
  it('serves only its own files, and lets a browser keep them', async () => {
    const app = await startEndpoint({}, undefined, { api: { docs: '/api/docs', title: '<Mine>' } });
    expect((await app.get('/api/docs')).body).toMatch(/<title>&lt;Mine>.*src="\.\/docs\/start.js"/s);
    expect((await app.get('/api/docs/')).body).toContain('src="./start.js"');
    const { etag } = (await app.get('/api/docs/swagger-ui.css')).headers;
    expect((await app.get('/api/docs/swagger-ui.css', { headers: { 'if-none-match': etag } })).status).toBe(304);
    for (const path of ['/api/docs/package.json', '/api/docsx']) expect((await app.get(path)).status).toBe(404);
    expect((await (await startEndpoint({})).get('/api/docs')).status).toBe(404);
  });

  it('can have a guard', async () => {
    const listeners = [{ target: ApiDocsController, guard: () => false }];
    const app = await startEndpoint({}, undefined, { api: { docs: '/api/docs' }, listeners });
    expect((await app.get('/api/docs/openapi.json')).status).toBe(403);
  });

  it('must be a path', async () => {
    await expect(startEndpoint({}, undefined, { api: { docs: 'docs/' } })).rejects.toThrow('such as "/api/docs"');
  });
});
