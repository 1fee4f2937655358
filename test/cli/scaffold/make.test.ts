import { join } from 'node:path';
import { expect, it } from 'vitest';
import { belfry, expectRefusal, expectSuccess, filesOf, newApp, page, startBelfry } from '../run-belfry.ts';
import { linkPackages } from './link-packages.ts';

const MODULE = 'modules/application/module.ts';
const make = async (root, line) => expectSuccess(await belfry(['make', ...line.split(' ')], root));
const moduleWith = (body) => `export default class M {\n  name = 'application';\n  getConfig() {\n${body}\n  }\n}\n`;

it('gives pages that answer with no edit by hand', async () => {
  const root = await newApp();
  const lines = [
    'module blog',
    'module home',
    'module devtools',
    'controller PostController',
    'controller blog',
    'controller a-b-2 -m Blog',
  ];
  for (const line of [...lines, 'listener audit', 'service logger', 'service config']) await make(root, line);
  const url = await startBelfry(['start'], root).address();
  for (const path of ['/', '/blog', '/home', '/post', '/application/blog', '/blog/a-b-2'])
    expect((await page(url + path)).status, path).toBe(200);
  expectSuccess(await belfry(['check'], root));
  expect((await belfry(['events', 'finish'], root)).stdout).toContain('application.audit');
});

it('writes an endpoint beside pages with --api', async () => {
  const root = await newApp();
  expectSuccess(await belfry(['add', 'input', '--no-install'], root));
  linkPackages(root);
  await make(root, 'controller stock --api');
  expect(Object.keys(filesOf(root)).filter((file) => file.includes('stock/'))).toEqual([]);
  const { paths } = JSON.parse(expectSuccess(await belfry(['openapi'], root)).stdout);
  expect(Object.keys(paths)).toEqual(['/api/stock']);
});

it('takes BlogPost, blog-post and blog_post for the same', async () => {
  const results = [];
  for (const name of ['BlogPost', 'blog-post', 'blog_post']) {
    const root = await newApp();
    await make(root, `module ${name}`);
    await make(root, `service ${name} --module ${name}`);
    results.push(filesOf(root));
  }
  expect(results[0]['modules/blog-post/services/blog-post.ts']).toContain('class BlogPost ');
  expect(results).toEqual([results[0], results[0], results[0]]);
});

it('writes into the module around the working directory', async () => {
  const root = await newApp();
  await make(root, 'module blog');
  expect((await make(join(root, 'modules/blog/view'), 'service feed')).stdout).toContain(
    'modules/blog/services/feed.ts',
  );
});

it.each([
  [['module', '../x'], 'BELFRY_INVALID_NAME'],
  [['service', '2fa'], 'BELFRY_INVALID_NAME'],
  [['listener', ''], 'BELFRY_INVALID_NAME'],
  [['module', 'Application'], 'modules/application already exists'],
  [['controller', 'index'], 'index-controller.ts already exists'],
  [['service', 'mine'], 'mine.test.ts already exists'],
  [['service', 'x', '--module', 'aplication'], 'Did you mean "application"?'],
  [['service', 'x', '--module', '../config'], 'BELFRY_UNKNOWN_MODULE'],
  [['listener', 'x'], 'BELFRY_CANNOT_WRITE'],
])('refuses %j and changes nothing', async (args, words) => {
  const root = await newApp({ 'test/application/services/mine.test.ts': 'mine', 'test/application/listeners': 'file' });
  const before = filesOf(root);
  expectRefusal(await belfry(['make', ...args], root), words);
  expect(filesOf(root)).toEqual(before);
});

it.each([
  ['return { listeners: [A] };', 'return { listeners: [A, XListener] };'],
  [`return { listeners: [A, ${'B'.repeat(95)}] };`, `[\n  A,\n  ${'B'.repeat(95)},\n  XListener,\n]`],
  ['return defineConfig({ "listeners": [] });', 'return defineConfig({ "listeners": [XListener] });'],
  ['return { ...base, listeners: [...more] };', 'return { ...base, listeners: [...more, XListener] };'],
  ["return {\n  listeners: [\n    A // ] it's last\n  ],\n};", "    A, // ] it's last\n    XListener,\n  ],"],
  [
    '// listeners: [\nreturn { a: "listeners: [", b: /[}\']/, c: { listeners: [] } };',
    '[] }, listeners: [XListener] };',
  ],
  ['return {\r\n  a: `${b}}`\r\n};', '  a: `${b}}`,\r\n  listeners: [XListener],\r\n};'],
])('registers in %j', async (body, expected) => {
  const root = await newApp({ [MODULE]: moduleWith(body) });
  await make(root, 'listener x');
  expect(filesOf(root)[MODULE]).toContain(expected);
  expect(filesOf(root)[MODULE]).toMatch(/^import \{ XListener \} from/);
});

it.each([
  'return config;',
  'return { listeners };',
  'return { listeners: all() };',
  'return { listeners: [A].slice(0, 1) };',
  'return { listeners: [], ...more };',
  'return { ...base };',
  'if (off) return {};\nreturn { listeners: [] };',
  'return { listeners: [] } && other;',
  'return { listeners: [ };',
])('prints the lines to add where the module has %j', async (body) => {
  const root = await newApp({ [MODULE]: moduleWith(body) });
  const { stdout } = await make(root, 'listener x');
  expect(stdout).toMatch(/import \{ XListener \} from '.\/listeners\/x-listener.ts';[^]*listeners: \[XListener\]/);
  expect(filesOf(root)[MODULE]).toBe(moduleWith(body));
  expect(filesOf(root)).toHaveProperty(['modules/application/listeners/x-listener.ts']);
});

it.each([
  ["const options: Options = { modules: ['a'] };\nexport default options;\n", true],
  ["export default { modules: async () => ['a'] };\n", false],
  ["const options = { modules: ['a'] };\noptions.modules = [];\nexport default options;\n", false],
])('lists a module in %j only if that is safe', async (text, isSafe) => {
  const root = await newApp({ 'config/application.ts': text });
  const { stdout } = await make(root, 'module blog');
  expect(filesOf(root)['config/application.ts']).toBe(isSafe ? text.replace("'a'", "'a', 'blog'") : text);
  expect(stdout.includes("modules: ['blog']")).toBe(!isSafe);
});

it('writes a route that needs no import into a module that does not import "route"', async () => {
  const root = await newApp({ [MODULE]: moduleWith("return { router: { routes: { a: { route: 'GET /post' } } } };") });
  await make(root, 'controller post');
  expect(filesOf(root)[MODULE]).toContain(
    "{ route: 'GET /application/post', controller: PostController, action: 'index' }",
  );
});
