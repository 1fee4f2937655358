import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { belfry, expectRefusal, expectSuccess, launch, newApp, PATIENCE, save, startBelfry } from '../run-belfry.ts';
import { CONTROLLER, newHelpdesk } from './helpdesk.ts';
import { errorsIn, MISTAKES, placeOf, plant } from './mistakes.ts';

vi.setConfig({ testTimeout: 120_000 });

const tsc = (root: string) => launch(process.execPath, ['node_modules/typescript/bin/tsc'], root).ended;

it('finds nothing in right code, and leaves plain tsc working', async () => {
  const root = await newHelpdesk();

  const { stdout } = expectSuccess(await belfry(['typecheck'], root));

  expect(stdout).toMatch(/^No errors in the code and \d+ templates\.\n$/);
  expectSuccess(await belfry(['check'], root, { NODE_ENV: 'development' }));
  expectSuccess(await tsc(root));
  save(root, CONTROLLER, plant([MISTAKES[0]!])[CONTROLLER]!);
  expect((await tsc(root)).stdout).toContain('"tikets"');
});

it('reports each kind of mistake at its file and line', async () => {
  const root = await newHelpdesk(plant(MISTAKES));

  const { code, stdout, stderr } = await belfry(['typecheck'], root);

  const errors = errorsIn(stdout);
  const missed = MISTAKES.filter(
    (mistake) => !errors.some((error) => error.startsWith(placeOf(mistake)) && error.includes(mistake[3])),
  );
  expect(stderr).toBe('');
  expect(missed, stdout).toEqual([]);
  expect(errors.filter((error) => !MISTAKES.some((mistake) => error.startsWith(placeOf(mistake))))).toEqual([]);
  expect(code).toBe(1);
});

it('accepts without generated types what it accepted before', async () => {
  const root = await newHelpdesk({
    'config/application.ts': "export default { modules: ['application'] };\n",
    'modules/application/untyped.ts': `
      import { AbstractActionController, type Config, listen, type MvcEvent, ViewModel } from 'belfry';
      import type { Form, Input } from 'belfry/input';
      import { z } from 'zod';
      export class Base extends AbstractActionController {
        override url(route?: string, params?: Record<string, unknown>): string { return super.url(route, params); }
        override redirect(...args: Parameters<MvcEvent['redirect']>) { return super.redirect(...args); }
      }
      export class Other extends AbstractActionController {
        link = <Name extends string>(name: Name) => this.url(name, { any: 1 }) + this.url('nowhere');
        async action(input: Input) {
          let model = new ViewModel({ a: 1 }, { template: 'a' });
          model = new ViewModel({ b: 1 }, { template: 'b' });
          const form = await input.form(z.object({ a: z.string() }));
          const wide: Form<unknown> = form;
          return [model, wide, form.values.other, form.reject({ other: 'No' })];
        }
      }
      export class Model extends ViewModel { constructor(variables: object) { super(variables); } }
      export const decorator: MethodDecorator = listen('undeclared');
      export const config: Config = { listeners: [{ event: 'undeclared', listener: (e) => e.request }] };`,
  });
  for (const module of ['tickets', 'tags', 'notes']) rmSync(join(root, 'modules', module), { recursive: true });

  expectSuccess(await tsc(root));
});

it('writes the types without a service or a secret, and lets a module add declarations', async () => {
  const root = await newApp({
    'config/autoload/extra.global.ts': `
      import { Inspector, listen } from 'belfry';
      class Keys {
        @listen('types', { target: Inspector })
        add({ params }) { params.declare('keys', 'type Key = "a";'); }
      }
      const fail = () => { throw new Error('no database'); };
      export default {
        serviceManager: { providers: [Keys, { token: 'db', useFactory: async () => fail() }] },
        listeners: [
          { event: 'bootstrap', listener: fail },
          { target: Inspector, event: 'types', listener: (e) => e.params.declare('more', 'type More = 1;') },
        ],
      };`,
    'config/autoload/secret.global.yaml': 'site: { name: !env NOT_SET_ANYWHERE }\n',
    '.belfry/stale.d.ts': '',
  });
  const read = (file: string) => readFileSync(join(root, '.belfry', file), 'utf8');

  expectSuccess(await belfry(['types'], root));

  expect(read('routes.d.ts')).toContain('"home": {};');
  expect(read('keys.d.ts')).toContain('type Key = "a";');
  expect(read('more.d.ts')).toContain('type More = 1;');
  expect(() => read('stale.d.ts')).toThrow('ENOENT');
  expectRefusal(await belfry(['typecheck'], root), 'TypeScript is not installed');
});

it('keeps the types current under belfry dev', async () => {
  const root = await newApp();
  const routes = () => readFileSync(join(root, '.belfry/routes.d.ts'), 'utf8');
  await startBelfry(['dev'], root).address();
  await vi.waitFor(() => expect(routes()).toContain('"home"'), PATIENCE);

  save(
    root,
    'config/autoload/more.global.yaml',
    'router: { routes: { more: { type: segment, options: { route: "/more/:id" } } } }\n',
  );

  await vi.waitFor(() => expect(routes()).toContain('"more": { id: unknown; }'), PATIENCE);
});

it("describes the application's sections and names in config.schema.json", async () => {
  const root = await newHelpdesk();

  expectSuccess(await belfry(['types'], root));

  const { properties, definitions } = JSON.parse(readFileSync(join(root, '.belfry/config.schema.json'), 'utf8'));
  const names = (kind: string) => definitions[kind].anyOf[0].enum;
  expect(properties.site).toMatchObject({
    properties: { name: { type: ['string', 'null'] } },
    additionalProperties: false,
  });
  expect(properties.listeners.items.anyOf[1].properties.listener).toEqual({ $ref: '#/definitions/service' });
  expect(properties.listeners.items.anyOf[1].properties.daily).toEqual({ type: ['string', 'null'] });
  expect(names('listenerName')).toEqual(expect.arrayContaining(['belfry.route', 'audit.comment', 'audit.closed']));
  expect(names('event')).toEqual(expect.arrayContaining(['dispatch', 'ticket.commented']));
  expect(names('service')).toContain('audit');
  expect(names('module')).toContain('tickets');
});

it("runs a module's command that has the name of a type command", async () => {
  const root = await newApp({
    'config/autoload/commands.global.ts': `
      class Types { run() { console.log('own types'); } }
      export default { commands: { types: { description: 'list types', handler: Types } } };`,
  });

  expect(await belfry(['types'], root)).toEqual({ code: 0, stdout: 'own types\n', stderr: '' });
});

it.each([true, false])('makes check report a literal route name that does not exist (strict: %s)', async (strict) => {
  const root = await newApp({
    'config/application.ts': `export default { modules: ['application'], strict: ${strict} };`,
    'modules/application/view/links.eta': "<%= url('home') %> <%= it.url('other') %>\n<%= url('hoem') %>",
    'modules/application/links.ts': `// e.url('in a comment')
      export const link = (e, z, reply) => [z.url('Not a URL'), reply.redirect('/away'), e.url('ho' + 'me')];
      export const away = (e) => e.redirect('nowhere');`,
  });

  const { code, stdout } = await belfry(['check', '--json'], root);

  expect(JSON.parse(stdout).findings.map(({ message }: { message: string }) => message)).toEqual([
    'modules/application/links.ts:3: redirect() names the route "nowhere", which does not exist.\nDid you mean "home"?',
    'modules/application/view/links.eta:2: url() names the route "hoem", which does not exist.\nDid you mean "home"?',
  ]);
  expect(code).toBe(strict ? 1 : 0);
});
