import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { globSync } from 'tinyglobby';
import { expect, it } from 'vitest';
import { belfry, CHECKOUT, expectSuccess, newApp, startBelfry } from '../cli/run-belfry.ts';
import { tempFolder } from '../support/temp-folder.ts';

const { exports } = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'));
const ENTRIES = Object.keys(exports).filter((entry) => exports[entry].default);

const evaluate = (code, { cwd = CHECKOUT, flags = [] } = {}) =>
  JSON.parse(execFileSync(process.execPath, [...flags, '--input-type=module', '-e', code], { cwd }));
const sourcesOf = (script) =>
  JSON.parse(readFileSync(`${script}.map`, 'utf8')).sources.map((source) =>
    relative(CHECKOUT, join(dirname(script), source)),
  );
const lineAt = (place) => {
  const [, file, line] = /(src\/[\w/.-]+\.ts):(\d+)/.exec(place);
  return readFileSync(join(CHECKOUT, file), 'utf8').split('\n')[line - 1];
};

it('exports from each entry what its source exports, under the same names', async () => {
  const namesOf = (module) => Object.keys(module).map((key) => `${key} ${module[key]?.name}`);
  const specifiers = ENTRIES.map((entry) => join('belfry', entry));
  const built = evaluate(`
    const modules = await Promise.all(${JSON.stringify(specifiers)}.map((name) => import(name)));
    console.log(JSON.stringify(modules.map(${namesOf})));`);
  for (const [index, entry] of ENTRIES.entries()) {
    const source = await import(join(CHECKOUT, exports[entry]['belfry-source']));
    expect(built[index].toSorted(), entry).toEqual(namesOf(source).toSorted());
  }
});

it('has one copy of each source file, and maps that lead to it', () => {
  const scripts = globSync('dist/**/*.js.map', { cwd: CHECKOUT, absolute: true }).map((map) => map.slice(0, -4));
  const sources = scripts.flatMap(sourcesOf);
  expect(sources).toContain('src/mvc/boot/application.ts');
  expect(sources.filter((source, index) => sources.indexOf(source) !== index)).toEqual([]);
  expect(sources.filter((source) => !existsSync(join(CHECKOUT, source)))).toEqual([]);
});

it('keeps the code of add-ons in dist/addons/, and nothing else there', () => {
  for (const map of globSync('dist/**/*.js.map', { cwd: CHECKOUT })) {
    const sources = sourcesOf(join(CHECKOUT, map.slice(0, -4)));
    expect(
      sources.filter((source) => source.startsWith('src/addons/') !== map.startsWith('dist/addons/')),
      map,
    ).toEqual([]);
  }
});

it('loads no add-on, command parser or compiler to serve a build that lists no add-on', async () => {
  const root = await newApp({ 'config/application.ts': `export default { modules: ['application'] };` });
  expectSuccess(await belfry(['build'], root));
  const urls = evaluate(
    `
    import { Session } from 'node:inspector';
    process.env.PORT = '0';
    const write = process.stdout.write;
    process.stdout.write = () => true;
    await import('./build/server.js');
    const [session, urls] = [new Session(), []];
    session.connect();
    session.on('Debugger.scriptParsed', ({ params }) => urls.push(params.url));
    session.post('Debugger.enable');
    write.call(process.stdout, JSON.stringify(urls), () => process.exit());`,
    { cwd: root },
  );
  expect(urls.filter((url) => url.endsWith('/dist/core.js'))).toHaveLength(1);
  expect(urls.filter((url) => /\/dist\/addons\/|\/(?:commander|tinyglobby|yaml|ajv|@oxc-node)\//.test(url))).toEqual(
    [],
  );
});

it('runs belfry/events with no package installed', () => {
  const cwd = tempFolder();
  for (const name of ['dist', 'package.json']) cpSync(join(CHECKOUT, name), join(cwd, name), { recursive: true });
  const code = `const { EventManager } = await import('belfry/events'); console.log(JSON.stringify(EventManager.name))`;
  expect(evaluate(code, { cwd })).toBe('EventManager');
});

it.each([[[]], [['--enable-source-maps']]])('names the source of listeners and their callers, with %j', (flags) => {
  const cwd = tempFolder({
    'main.mjs': `import { Application, Inspector } from ${JSON.stringify(join(CHECKOUT, 'dist/index.js'))};
      const app = await Application.init({ logger: false, modules: ['belfry/security'] });
      app.events.attach('route', () => {}, { name: 'mine' });
      console.log(JSON.stringify(app.services.get(Inspector).listeners().flatMap((event) => event.listeners)));
      await app.close();`,
  });
  const listeners = evaluate(`import './main.mjs'`, { cwd, flags });
  const named = (name) => listeners.find((listener) => listener.name === name);
  expect(lineAt(named('belfry.route').location.label)).toContain('function matchRoute(');
  expect(lineAt(named('belfry.security.headers').attachedAt)).toContain('attach(');
  expect(named('belfry.security.headers').module).toBe('belfry/security');
  expect(named('mine').attachedAt).toBe('main.mjs:3');
});

it("names Belfry's source on the development error page and in the terminal", async () => {
  const root = await newApp({
    'modules/application/controllers/index-controller.ts': `import { AbstractActionController } from 'belfry';
      export class IndexController extends AbstractActionController { indexAction() { throw new Error('Oh no'); } }`,
  });
  const dev = startBelfry(['dev'], root);
  const response = await fetch(await dev.address(), { headers: { accept: 'text/html' } });
  const frames = (await response.text()).match(/<li class="[^"]*">[^<]*/g);
  expect(frames[0]).toMatch(/"own".*index-controller\.ts:2$/);
  expect(frames[1]).toMatch(/class="">.*src\/mvc\/controllers\/abstract-action-controller\.ts:\d+$/);
  expect(frames.join()).not.toContain('/dist/');
  await expect.poll(() => dev.output.stdout + dev.output.stderr).toMatch(/at .*src\/mvc\/model\/run-action\.ts:\d+/);
});
