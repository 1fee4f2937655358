import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ADDONS } from '../../../src/cli/scaffold/addons.ts';
import { tempFolder } from '../../support/temp-folder.ts';
import { belfry, CHECKOUT, expectRefusal, expectSuccess, filesOf, newApp, startBelfry } from '../run-belfry.ts';
import { linkPackages } from './link-packages.ts';
import { startRegistry, tarballOf } from './registry.ts';

const OPTIONS = 'config/application.ts';
const GLOBAL = 'config/autoload/global.ts';
const add = async (root, name) => expectSuccess(await belfry(['add', name, '--no-install'], root));
const dependenciesOf = (root) => JSON.parse(filesOf(root)['package.json']).dependencies;

/** An application that real npm can install in a moment, because its Belfry is an empty package. */
function smallApp() {
  const root = tempFolder({
    'package.json': JSON.stringify({ type: 'module', dependencies: { belfry: 'file:vendor/belfry.tgz' } }),
    [OPTIONS]: "export default { modules: ['belfry/devtools', 'application'] };\n",
    'modules/application/module.ts': "export default { name: 'application' };\n",
  });
  mkdirSync(join(root, 'vendor'));
  writeFileSync(join(root, 'vendor/belfry.tgz'), tarballOf({ name: 'belfry', bin: { belfry: 'none.js' } }));
  return root;
}

describe('an add-on', () => {
  it('is known for each one that the package exports, with its page of the manual', () => {
    const { exports } = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'));
    const exported = Object.keys(exports).filter((name) => exports[name].default?.includes('/addons/'));
    expect(Object.keys(ADDONS)).toEqual(exported.map((name) => name.slice(2)).toSorted());
    for (const { page } of Object.values(ADDONS))
      expect(existsSync(join(CHECKOUT, `docs/${page}.md`)), page).toBe(true);
  });

  it('is listed before the own modules, with its packages and settings, and only once', async () => {
    const root = await newApp();
    await add(root, 'db');
    const files = filesOf(root);
    expect(files[OPTIONS]).toContain("['belfry/devtools', 'belfry/db', 'application']");
    expect(files[GLOBAL]).toContain("db: { dates: 'text', migrateOnBoot: true },");
    expect(Object.keys(dependenciesOf(root))).toEqual(['belfry', 'kysely', 'libsql']);

    expect((await add(root, 'belfry/db')).stdout).toContain('already');
    expect(filesOf(root)).toEqual(files);
  });

  it('leaves the settings and the driver of a database that is in use', async () => {
    const root = await newApp({
      [OPTIONS]: 'export default { modules: ["belfry/db", "application"] };\n',
      'package.json': '{ "type": "module", "dependencies": { "kysely": "0.28.1", "pg": "8" } }',
    });
    const before = filesOf(root);
    expect((await add(root, 'db')).stdout).toContain('migrate');
    expect(filesOf(root)).toEqual(before);
  });

  it('sets i18n up so that a catalogue is read, and a page declares its language', async () => {
    const root = await newApp();
    await add(root, 'i18n');
    const files = filesOf(root);
    expect(files[GLOBAL]).toContain("i18n: { locales: ['en'], paths: ['locales'] },");
    expect(files['modules/application/view/layout/layout.eta']).toContain('<html lang="<%= locale() %>">');

    writeFileSync(join(root, 'locales/en.yaml'), files['locales/en.yaml'].replaceAll(/^# (?=home| )/gm, ''));
    writeFileSync(join(root, 'modules/application/view/title.eta'), "<%= t('home.title') %>");
    linkPackages(root);
    expectSuccess(await belfry(['check'], root));
  });

  it('leaves the catalogues that an application has', async () => {
    const root = await newApp({ 'locales/en.json': '{}' });
    await add(root, 'i18n');
    expect(Object.keys(filesOf(root)).filter((file) => file.startsWith('locales/'))).toEqual(['locales/en.json']);
  });

  it('gives a list that boots, when all are added', { timeout: 120_000 }, async () => {
    const root = await newApp();
    for (const name of Object.keys(ADDONS)) await add(root, name);
    expectSuccess(await belfry(['make', 'auth', '--no-install'], root));
    linkPackages(root);
    expectSuccess(await belfry(['check'], root));
  });

  it.each([
    ["[\n  // Ours.\n  'application',\n]", "[\n  'belfry/queue',\n  // Ours.\n  'application',\n]"],
    ["[\n  'belfry/db', // Data.\n  Own,\n]", "[\n  'belfry/db', // Data.\n  'belfry/queue',\n  Own,\n]"],
    ["[\n  'belfry/db'\n  ,\n  Own\n]", "[\n  'belfry/db'\n  ,\n  'belfry/queue',\n  Own\n]"],
    ['[]', "['belfry/queue']"],
  ])('finds its place in %j', async (before, after) => {
    const root = await newApp({ [OPTIONS]: `export default { modules: ${before} };\n` });
    await add(root, 'queue');
    expect(filesOf(root)[OPTIONS]).toBe(`export default { modules: ${after} };\n`);
  });

  it('prints the lines to add to files that are not safe to change', async () => {
    const own = { [OPTIONS]: 'export default { modules: () => [] };\n', [GLOBAL]: 'export default load();\n' };
    const root = await newApp(own);
    expect((await add(root, 'db')).stdout).toMatch(/modules: \['belfry\/db'\][^]*db: \{ dates: 'text' \}/);
    expect(filesOf(root)).toMatchObject(own);
  });
});

describe('a module', () => {
  it('is installed from the registry, which is never asked for "belfry"', async () => {
    const root = smallApp();
    const { env, requests } = await startRegistry([
      { name: '@acme/blog', peerDependencies: { belfry: '^9' }, dependencies: { helper: '*' } },
      { name: 'helper', dependencies: { belfry: '^8' } },
    ]);
    expectSuccess(await belfry(['add', '@acme/blog'], root, env));
    expect(filesOf(root)[OPTIONS]).toContain("['belfry/devtools', '@acme/blog', 'application']");
    expect(dependenciesOf(root)).toEqual({ '@acme/blog': '^1.2.0', belfry: 'file:vendor/belfry.tgz' });
    expect(requests).toContain('/helper');
    expect(requests).not.toContain('/belfry');
  });

  it('is installed from a copy of its tarball, and again when that has changed', async () => {
    const root = smallApp();
    const { env, requests } = await startRegistry([]);
    const tarball = join(tempFolder(), 'my blog.tgz');
    for (const description of ['first', 'second']) {
      writeFileSync(tarball, tarballOf({ name: 'blog', description, peerDependencies: { belfry: '*' } }));
      expectSuccess(await belfry(['add', tarball], root, env));
      expect(readFileSync(join(root, 'node_modules/blog/package.json'), 'utf8')).toContain(description);
    }
    expect(dependenciesOf(root).blog).toMatch(/^file:vendor\/blog-\w+\.tgz$/);
    expect(Object.keys(filesOf(root)).filter((file) => file.startsWith('vendor/blog'))).toHaveLength(1);
    expect(filesOf(root)[OPTIONS]).toContain("['belfry/devtools', 'blog', 'application']");
    expect(requests).toEqual([]);
  });

  it("lets a module's own command `add` run", async () => {
    const root = await newApp({
      'config/autoload/add.global.ts': `class Add { run() { console.log('mine'); } }
        export default { commands: { add: { description: 'add', handler: Add } } };`,
    });
    expect(expectSuccess(await belfry(['add'], root)).stdout).toContain('mine');
  });
});

it.each([
  ['belfry', 'another project'],
  ['belfry@latest', 'another project'],
  ['vendor/belfry.tgz', 'another project'],
  ['blog@npm:belfry', 'is not an add-on'],
  ['--global', 'unknown option'],
  ['../blog', 'npm pack'],
  ['belfry/sesion', 'Did you mean "session"?'],
  ['mial', 'Did you mean "mail"?'],
  ['database', 'Did you mean "db"?'],
  ['gone.tgz', 'There is no file'],
  ['application', 'would hide'],
  ['library', 'not a Belfry module'],
  ['unpublished', 'BELFRY_NPM_FAILED'],
  ['mail', 'BELFRY_NPM_FAILED'],
])('refuses %j and changes nothing', async (name, words) => {
  const root = smallApp();
  const before = filesOf(root);
  const { env, requests } = await startRegistry([{ name: 'library' }]);
  expectRefusal(await belfry(['add', name], root, env), words);
  expect(filesOf(root)).toEqual(before);
  expect(existsSync(join(root, 'node_modules/library'))).toBe(false);
  expect(requests).not.toContain('/belfry');
});

it('changes nothing if it is interrupted during the install', async () => {
  const root = smallApp();
  const before = filesOf(root);
  const { env } = await startRegistry([], () => void command.stop('SIGINT'));
  const command = startBelfry(['add', 'mail'], root, env);
  expect((await command.ended).code).toBe(1);
  expect(filesOf(root)).toEqual(before);
});
