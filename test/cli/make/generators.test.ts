import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { tempFolder } from '../../support/temp-folder.ts';
import { TICKETS } from '../make-fixture.ts';
import { belfry, CHECKOUT, expectRefusal, expectSuccess, filesOf, newApp } from '../run-belfry.ts';

const MODULE = 'modules/application/module.ts';

/** The packages are listed and linked, so that no generator runs npm. */
async function helpdesk(files = {}) {
  const dependencies = { belfry: '*', zod: '*', kysely: '*', libsql: '*', croner: '*' };
  const root = await newApp({
    ...TICKETS,
    'package.json': JSON.stringify({ type: 'module', dependencies }),
    'config/application.ts': "export default { modules: ['application', 'tickets', 'empty'], strict: true };\n",
    'modules/empty/module.ts':
      "export default { name: 'empty', getConfig: () => ({ commands: { tidy: { handler: class {} } } }) };\n",
    ...files,
  });
  symlinkSync(join(CHECKOUT, 'node_modules/zod'), join(root, 'node_modules/zod'));
  return root;
}

const make = async (root, line) => expectSuccess(await belfry(['make', ...line.split(' ')], root));

it.each([
  ['listener x --event ticket.opend', 'Did you mean "ticket.opened"?'],
  ['listener x --event finsh', 'Did you mean "finish"?'],
  ["listener x --event it's", String.raw`readonly triggers = { 'it\'s': null }`],
  ['listener x --target tikets', 'Did you mean "tickets"?'],
  ['listener x --target Tickets', 'Name its event with --event'],
  ['listener x --event route --target tickets', 'Leave out --target'],
  ['listener x --event ticket.opened --target application', 'does not trigger "ticket.opened"'],
  ['listener x --event ticket.swept --target Tickets', 'is triggered on the application'],
  ['listener x --queued', 'needs an event or a schedule'],
  ['listener x --queued --event finish', 'a job cannot store'],
  ['listener x --schedule nightly', 'is not a cron expression'],
  ['listener x --schedule @daily --time-zone Mars/Base', 'IANA'],
  ['listener x --schedule @daily --event finish', 'no event and no target'],
  ['listener x --time-zone UTC', 'belongs to a schedule'],
  ['guard x --module empty', 'would never run'],
  ['command build', 'There is a command "build" already'],
  ['command migrate', 'There is a command "migrate" already'],
  ['command tidy', 'There is a command "tidy" already'],
  ['command a::b', 'BELFRY_INVALID_NAME'],
  ['migration 2030', 'BELFRY_INVALID_NAME'],
  ['package belfry', 'BELFRY_INVALID_NAME'],
  ['package events', 'BELFRY_INVALID_NAME'],
  ['package ../x', 'BELFRY_INVALID_NAME'],
  ['package @acme/tickets', 'has a module tickets already'],
])('refuses make %s and changes nothing', async (line, words) => {
  const root = await helpdesk();
  const before = filesOf(root);
  expectRefusal(await belfry(['make', ...line.split(' ')], root), words);
  expect(filesOf(root)).toEqual(before);
});

it('refuses the name of each built-in command', async () => {
  const root = await helpdesk();
  const { stdout } = await belfry(['--help'], root);
  const { RESERVED } = await import('../../../src/cli/make/command-plan.ts');
  const names = [...stdout.split('Example')[0].matchAll(/^ {2}([a-z]+)\b/gm)].map(([, name]) => name);
  expect(names.filter((name) => !RESERVED.test(name))).toEqual(['tidy']);
});

it('attaches a listener to the module that triggers the event, with the type of its params', async () => {
  const root = await helpdesk();
  await make(root, 'listener x --event ticket.opened');
  const listener = filesOf(root)['modules/application/listeners/x-listener.ts'];
  expect(listener).toContain("@listen('ticket.opened', { name: 'application.x', target: 'tickets' })");
  expect(listener).toContain("e: BaseEvent<unknown, { id: number; state: 'open' | 'closed' }>");

  await make(root, 'listener y --event ticket.swept');
  expect(filesOf(root)['modules/application/listeners/y-listener.ts']).toContain("{ name: 'application.y' })");
});

it('refuses a second migration of the same name or for the same table', async () => {
  const root = await helpdesk({
    'modules/application/migrations.ts': "export const migrations = { 'fill-tags': { up() {} } };\n",
  });
  await make(root, 'migration create_tags');
  expect(filesOf(root)['modules/application/migrations.ts']).toContain("'create-tags': createTags");
  expectRefusal(await belfry(['make', 'migration', 'fill-tags'], root), 'uses the name fill-tags');
  expectRefusal(
    await belfry(['make', 'migration', 'create-tags-table', '-m', 'tickets'], root),
    'creates the table tags',
  );
});

it('prints the lines for a guard where the module is not safe to change', async () => {
  const root = await helpdesk({ [MODULE]: "export default { name: 'application', getConfig: () => ({}) };\n" });
  const { stdout } = await make(root, 'guard staff --target ticket-controller');
  expect(stdout).toContain("import { TicketController } from '../tickets/module.ts';");
  expect(stdout).toContain('target: TicketController, guard: StaffGuard }');
});

it('leaves no package behind if npm fails', async () => {
  const folder = tempFolder();
  const offline = { npm_config_offline: 'true', npm_config_cache: tempFolder() };
  expectRefusal(await belfry(['make', 'package', 'belfry-notes'], folder, offline), '`npm install` failed');
  expect(filesOf(folder)).toEqual({});
});
