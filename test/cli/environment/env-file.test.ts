import { join } from 'node:path';
import { expect, it } from 'vitest';
import { freePort } from '../../support/free-port.ts';
import { belfry, expectRefusal, expectSuccess, filesOf, launch, newApp, page, save } from '../run-belfry.ts';

const SITE = { 'config/autoload/site.global.yaml': 'site: { name: !env [SITE_NAME, Unnamed] }' };
const siteName = async (root, env?) => expectSuccess(await belfry(['config', 'site.name'], root, env)).stdout;

it('is read by a new application, and the real environment wins', async () => {
  const root = await newApp({ ...SITE, '.env': '\uFEFFexport SITE_NAME="From the file"\r\n' });
  expect(await siteName(join(root, 'modules'))).toContain('From the file');
  expect(await siteName(root, { SITE_NAME: 'From the shell' })).toContain('From the shell');
});

it('is read by an existing application only if package.json names it', async () => {
  const root = await newApp({ ...SITE, '.env': 'not for Belfry', 'package.json': '{ "type": "module" }' });
  expect(await siteName(root)).toContain('Unnamed');
  save(root, 'package.json', '{ "type": "module", "belfry": { "envfile": ".env" } }');
  expectRefusal(await belfry(['routes'], root), 'Did you mean "envFile"?');
  save(root, 'package.json', '{ "type": "module", "belfry": { "envFile": ".env" } }');
  expectRefusal(await belfry(['routes'], root), '.env:1: this line does not have the form NAME=value');
});

it('is read by the build when it runs, and is not needed to make it', { timeout: 90_000 }, async () => {
  const root = await newApp({
    'config/autoload/site.global.yaml': 'site: { name: !env SITE_NAME }',
    '.env': 'API_SECRET=hunter2',
  });
  expectSuccess(await belfry(['types'], root));
  expectSuccess(await belfry(['build'], root));
  expect(JSON.stringify(filesOf(join(root, 'build')))).not.toContain('hunter2');

  const port = await freePort();
  save(root, '.env', `PORT=${port}\nSITE_NAME=Built`);
  const url = await launch(process.execPath, ['server.js'], join(root, 'build'), { PORT: undefined }).address();
  expect(url).toBe(`http://127.0.0.1:${port}`);
  expect((await page(url)).body).toContain('<title>Built</title>');
});
