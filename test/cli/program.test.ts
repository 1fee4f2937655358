import { cpSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { tempFolder } from '../support/temp-folder.ts';
import { belfry, CHECKOUT, expectRefusal, expectSuccess, newApp, save } from './run-belfry.ts';

it('has help with an example for every command, outside an application too', async () => {
  const folder = tempFolder();
  const listed = (help) => [
    ...help
      .split('Commands:')[1]
      .split('\n\n')[0]
      .matchAll(/^ {2}(?!help)(\w+)/gm),
  ];
  const names = listed(expectSuccess(await belfry(['--help'], folder)).stdout).map(([, name]) => [name]);
  const kinds = listed((await belfry(['make', '--help'], folder)).stdout).map(([, kind]) => ['make', kind]);
  expect(names.flat()).toEqual(expect.arrayContaining(['new', 'make', 'dev', 'start', 'build', 'events', 'check']));
  expect(kinds.flat()).toEqual(expect.arrayContaining(['module', 'controller', 'listener', 'service']));
  for (const command of [...names, ...kinds]) {
    const { stdout } = expectSuccess(await belfry([...command, '--help'], folder));
    expect(stdout.split(/Examples?:/)[1]).toContain(`belfry ${command.join(' ')}`);
  }
});

it.each([
  ['help', 'belfry [options]'],
  ['help routes', 'belfry routes'],
  ['help make module', 'belfry make module'],
  ['make help service', 'belfry make service'],
])('gives the help that `%s` asks for', async (line, usage) => {
  expect(expectSuccess(await belfry(line.split(' '), tempFolder())).stdout).toContain(`Usage: ${usage}`);
});

it.each([
  [['biuld'], 'Did you mean build?'],
  [['help', 'biuld'], 'Did you mean build?'],
  [['biuld', '--help'], 'Did you mean build?'],
  [['help', 'make', 'modle'], 'Did you mean module?'],
  [['make', 'modle', 'x'], 'Did you mean module?'],
  [['new', 'x', '--no-instal'], 'Did you mean --no-install?'],
])('suggests the nearest spelling for %j', async (args, words) => {
  expectRefusal(await belfry(args, tempFolder()), words);
});

it.each([['start'], ['dev'], ['build'], ['routes'], ['migrate'], ['help', 'migrate'], ['make', 'module', 'blog']])(
  'says that %s needs an application',
  async (...args) => expectRefusal(await belfry(args, tempFolder()), 'not a Belfry application'),
);

it('uses colour only where it is wanted', async () => {
  const folder = tempFolder();
  expect((await belfry(['start'], folder, { FORCE_COLOR: '1' })).stderr).toContain('\u001B[');
  expect((await belfry(['start'], folder, { FORCE_COLOR: '1', NO_COLOR: '1' })).stderr).not.toContain('\u001B[');
  expect((await belfry(['start'], folder)).stderr).not.toContain('\u001B[');
});

it('prints nothing but JSON for --json, whatever the application prints', async () => {
  const root = await newApp({
    'config/application.ts': `
      import { Logger } from 'belfry';
      console.log('loading');
      const noisy = {
        name: 'noisy',
        onBootstrap(e) { e.services.get(Logger).warn('booting'); process.stdout.write('raw'); },
        onShutdown() { console.log('closing'); },
      };
      export default { modules: ['application', noisy], logger: true };`,
  });
  const { stdout, stderr } = expectSuccess(await belfry(['routes', '--json'], root));
  expect(JSON.stringify(JSON.parse(stdout))).toContain('home');
  expect(stderr).toMatch(/loading[^]*booting[^]*raw[^]*closing/);
});

it('says to install the packages of a fresh clone', async () => {
  const root = await newApp();
  rmSync(join(root, 'node_modules'), { recursive: true });
  expectRefusal(await belfry(['start'], root), /BELFRY_NOT_INSTALLED[^]*npm install/);
});

it("hands over to the application's own copy of Belfry", async () => {
  const root = await newApp();
  const own = join(root, 'node_modules/belfry');
  rmSync(own);
  cpSync(join(CHECKOUT, 'dist'), join(own, 'dist'), { recursive: true });
  symlinkSync(join(CHECKOUT, 'node_modules'), join(own, 'node_modules'));
  save(own, 'package.json', JSON.stringify({ type: 'module', version: '9.9.9', bin: { belfry: 'dist/cli/bin.js' } }));
  expect((await belfry(['--version'], root)).stdout).toBe('9.9.9\n');
});
