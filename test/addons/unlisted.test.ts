import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { View } from 'belfry';
import { Translator } from 'belfry/i18n';
import { Mailer } from 'belfry/mail';
import { Scheduler } from 'belfry/schedule';
import { expect, it } from 'vitest';
import { boot } from '../mvc/boot/booting.ts';
import { tempFolder } from '../support/temp-folder.ts';

const CHECKOUT = join(import.meta.dirname, '../..');
const LIBRARIES = ['nodemailer', 'croner', 'intl-messageformat', 'bullmq', 'ioredis'];
/** A word from each add-on's code, by which it is recognized in whatever file the build has put it. */
const ADDONS = ['class Mailer', 'class Translator', 'class Scheduler', 'class Publisher'];

const FILES = {
  'hooks.mjs': `
    import { appendFileSync } from 'node:fs';
    export function load(url, context, next) {
      appendFileSync('loaded.txt', url + '\\n');
      return next(url, context);
    }`,
  'main.mjs': `
    import { register } from 'node:module';
    register('./hooks.mjs', import.meta.url);
    const dist = ${JSON.stringify(pathToFileURL(join(CHECKOUT, 'dist/')).href)};
    const { Application } = await import(dist + 'index.js');
    const names = process.argv.slice(2);
    const addons = await Promise.all(names.map((name) => import(dist + 'addons/' + name + '/index.js')));
    const modules = addons.flatMap(Object.values).filter(({ name }) => name.endsWith('Module'));
    const config = { redis: { url: null }, mail: { smtpUrl: false }, i18n: { locales: ['en'] } };
    const app = await Application.init({ logger: false, modules, config: names.length > 0 ? config : {} });
    await app.inject('/');
    await app.close();`,
};

/** Boots an application with these add-ons in a process of its own, and returns what it has loaded. */
function loadedWith(...addons) {
  const root = tempFolder(FILES);
  execFileSync(process.execPath, ['main.mjs', ...addons], { cwd: root });
  const urls = readFileSync(join(root, 'loaded.txt'), 'utf8').split('\n');
  const code = urls.filter((url) => url.startsWith(pathToFileURL(join(CHECKOUT, 'dist')).href));
  const text = code.map((url) => readFileSync(new URL(url), 'utf8').replaceAll(/(\w+) = class\b/g, 'class $1')).join();
  return [
    ...ADDONS.filter((words) => text.includes(words)),
    ...LIBRARIES.filter((name) => urls.some((url) => url.includes(`/node_modules/${name}/`))),
  ];
}

it('loads mail, languages, schedules and live pages only for an application that lists them', () => {
  expect(loadedWith()).toEqual([]);
  expect(loadedWith('mail', 'i18n', 'schedule', 'live')).toEqual([...ADDONS, ...LIBRARIES.slice(0, 3)]);
}, 60_000);

it.each(LIBRARIES)('does not install %s with Belfry', (name) => {
  const { dependencies, peerDependenciesMeta } = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'));
  expect([dependencies[name], peerDependenciesMeta[name]]).toEqual([undefined, { optional: true }]);
});

it.each([
  ['belfry/mail', Mailer],
  ['belfry/i18n', Translator],
  ['belfry/schedule', Scheduler],
])('names %s when its service is used without it', async (addon, service) => {
  const { services } = await boot({});
  expect(() => services.get(service)).toThrow(`Add '${addon}' to the modules.`);
});

it.each([
  ['belfry/i18n', 't'],
  ['belfry/input', 'field'],
  ['belfry/security', 'csrfField'],
])('names %s when its helper is used without it', async (addon, helper) => {
  const root = tempFolder({ 'view/page.eta': `<%= ${helper}() %>` });
  const { services } = await boot({ root, config: { viewManager: { templatePathStack: ['view'] } } });
  await expect(services.get(View).render('page')).rejects.toThrow(`add '${addon}' to the modules.`);
});
