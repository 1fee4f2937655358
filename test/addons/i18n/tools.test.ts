import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { belfry, CHECKOUT, expectSuccess, newApp } from '../../cli/run-belfry.ts';

vi.setConfig({ testTimeout: 120_000 });

const RIGHT = {
  'config/application.ts': `export default {
    strict: true,
    modules: ['belfry/i18n', 'application'],
    config: { i18n: { locales: ['en', 'pl'], paths: ['locales'] }, viewManager: { layout: null } },
  };`,
  'locales/en.yaml': 'hello: Hello {name}\nbye: Bye\nfiles: "{n, plural, one {# file} other {# files}}"',
  'locales/pl.yaml': 'hello: Cześć {name}\nbye: Pa\nfiles: "{n, plural, one {a} few {b} many {c} other {d}}"',
  'modules/application/view/text.eta': "<%= t('hello', { name: 'a', more: 1 }) %> <%= t(it.key) %> <%~ tHtml('bye') %>",
  'modules/application/text.ts': `import type { Translator } from 'belfry/i18n';
    interface User { name: string; id: number }
    export const text = (translator: Translator, user: User, state: string) =>
      translator.t('hello', user) + translator.t(\`state.\${state}\`) + translator.t(state ? 'bye' : 'hello', user);`,
};

const WRONG = {
  ...RIGHT,
  'locales/pl.yaml': 'hello: Cześć {nmae}\nbey: Pa\nfiles: "{n, plural, one {a} other {d}}"\nbelfry.csfr: x',
  'modules/application/view/text.eta': "<%= t('helo') %>\n<%= t('hello') %>\n<%= t('files', { n: true }) %>",
  'modules/application/text.ts': `import type { Translator } from 'belfry/i18n';
    export const text = (translator: Translator) => translator.t('flies');`,
};

async function newSite(files) {
  const root = await newApp(files);
  mkdirSync(join(root, 'node_modules/@types'));
  for (const name of ['typescript', 'vitest', '@types/node'])
    symlinkSync(join(CHECKOUT, 'node_modules', name), join(root, 'node_modules', name));
  return root;
}

it('finds nothing in right catalogues and calls, and builds them', async () => {
  const root = await newSite(RIGHT);
  expectSuccess(await belfry(['check'], root, { NODE_ENV: 'development' }));
  expectSuccess(await belfry(['typecheck'], root));
  expectSuccess(await belfry(['build'], root));
  expect(existsSync(join(root, 'build/locales/pl.yaml'))).toBe(true);
});

it('belfry check reports missing and misspelt messages', async () => {
  const { code, stdout } = await belfry(['check'], await newSite(WRONG), { NODE_ENV: 'development' });
  const output = stdout.replaceAll(/\s+/g, ' ');
  expect(output).toContain('The locale "pl" has no message "bye"');
  expect(output).toContain('"bey" is missing from the first locale');
  expect(output).toContain('uses the value "nmae"');
  expect(output).toContain('needs: many, few');
  expect(output).toContain('Did you mean "belfry.csrf"?');
  expect(output).toContain('text.eta:1: No catalogue has the message "helo"');
  expect(output).toContain('text.ts:2: No catalogue has the message "flies"');
  expect(code).toBe(1);
});

it('belfry check says that no folder of catalogues is listed', async () => {
  const options = RIGHT['config/application.ts'].replace(", paths: ['locales']", '');
  const { stdout } = await belfry(['check'], await newSite({ ...RIGHT, 'config/application.ts': options }));
  expect(stdout).toMatch(/No catalogue has the message "hello"\.\s+List the folder .* in i18n\.paths/);
});

it('belfry check lists every malformed message', async () => {
  const root = await newSite({ ...RIGHT, 'locales/pl.yaml': 'hello: "{name"\nbye: "{"' });
  const { code, stdout, stderr } = await belfry(['check'], root, { NODE_ENV: 'development' });
  expect(stdout + stderr).toMatch(/pl\.yaml: "hello" is not valid[^]*pl\.yaml: "bye" is not valid/);
  expect(code).toBe(1);
});

it('belfry typecheck knows the keys and their values', async () => {
  const { stdout } = await belfry(['typecheck'], await newSite(WRONG));
  expect(stdout).toMatch(/text\.eta\(1,.*no message 'helo'/);
  expect(stdout).toMatch(/text\.eta\(2,.*Expected 2 arguments/);
  expect(stdout).toMatch(/text\.eta\(3,.*'(?:boolean|true)' is not assignable/);
  expect(stdout).toMatch(/text\.ts\(2,.*no message 'flies'/);
});
