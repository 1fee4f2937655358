import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { TICKETS } from '../cli/make-fixture.ts';
import { BIN, launch, page, PATIENCE, save } from '../cli/run-belfry.ts';
import { tempFolder } from '../support/temp-folder.ts';
import { run } from './outside-checkout.ts';

/** Each of these also writes one test. */
const WITH_TESTS = [
  ['command', 'tickets:import', '--module', 'tickets'],
  ['guard', 'office'],
  ['guard', 'staff', '--target', 'TicketController'],
  ['listener', 'seen', '--target', 'IndexController'],
  ['listener', 'failed', '--event', 'runtime.error'],
  ['listener', 'opened', '--event', 'ticket.opened'],
  ['listener', 'closed', '--event', 'closed', '--target', 'Tickets'],
  ['listener', 'coded', '--event', 'ticket.coded'],
  ['listener', 'swept', '--event', 'ticket.swept'],
  ['listener', 'mailed', '--event', 'ticket.mailed', '--queued'],
  ['listener', 'sweep', '--schedule', '0 3 * * *', '--time-zone', 'Europe/Berlin'],
  ['listener', 'digest', '--schedule', '@daily', '--queued'],
];
const MIGRATIONS = ['create-order', 'add-due-date-to-order', 'import'];
const SKELETON_TESTS = 2;

const belfry = (root, ...args) => run(root, process.execPath, 'node_modules/belfry/dist/cli/bin.js', ...args);
const read = (root, file) => readFileSync(join(root, file), 'utf8');

async function expectHealthy(root, testCount) {
  const tests = await run(root, 'npm', 'test', '--', '--reporter=tap-flat', '--no-isolate', '--maxWorkers=1');
  expect(tests.stdout.match(/^ok /gm)).toHaveLength(testCount);
  await run(root, 'npm', 'run', 'typecheck');
  await belfry(root, 'check');
  const { packages } = JSON.parse(read(root, 'package-lock.json'));
  const copies = Object.keys(packages).filter((path) => path.endsWith('node_modules/belfry'));
  expect(copies.map((path) => packages[path].resolved)).toEqual([expect.stringMatching(/^file:vendor\//)]);
}

it('makes listeners, guards, a command, migrations and a package that work, from a build too', async () => {
  const folder = tempFolder();
  const root = join(folder, 'site');
  await run(folder, process.execPath, BIN, 'new', 'site');

  // The name does not start with "belfry", which would hide a fault in the Vitest plugin.
  await run(root, 'npm', 'run', 'belfry', '--', 'make', 'package', '@acme/guest-book');
  const source = join(root, 'packages/guest-book');
  await expectHealthy(source, 2);
  await run(source, 'npm', 'pack');
  await belfry(root, 'add', 'packages/guest-book/acme-guest-book-0.1.0.tgz');
  expect(readdirSync(join(root, 'node_modules/@acme/guest-book'))).not.toContain('vendor');
  save(
    root,
    'test/guest-book.test.ts',
    read(source, 'test/notes.test.ts').replace('../src/module.ts', '@acme/guest-book'),
  );

  await belfry(root, 'add', 'input');
  for (const [file, text] of Object.entries(TICKETS)) save(root, file, text);
  save(root, 'config/application.ts', read(root, 'config/application.ts').replace("'application'", "$&, 'tickets'"));
  for (const args of WITH_TESTS) await belfry(root, 'make', ...args);

  // The server restarts between a migration's creation and its completion.
  const dev = launch('npm', ['run', 'dev'], root);
  await dev.address();
  for (const name of MIGRATIONS) await belfry(root, 'make', 'migration', name);
  await expect.poll(() => dev.output.stdout + dev.output.stderr, PATIENCE).toContain('draft (application: import)');
  for (const file of MIGRATIONS.map((name) => `modules/application/migrations/${name}.ts`))
    save(root, file, read(root, file).replace(/^ *draft: true.*\n/m, ''));
  const { default: Sqlite } = await import('libsql');
  const db = new Sqlite(join(root, 'data/app.sqlite'));
  const columns = () => db.prepare("select name from pragma_table_info('order')").pluck().all();
  await expect.poll(columns, PATIENCE).toEqual(['id', 'name', 'dueDate']);
  db.close();
  await dev.stop();
  await expectHealthy(root, SKELETON_TESTS + WITH_TESTS.length + 2);

  await run(root, 'npm', 'run', 'build');
  await run(root, 'npm', 'prune', '--omit=dev');
  for (const each of ['node_modules/@oxc-node', 'modules', 'config', 'public', 'packages', 'data'])
    rmSync(join(root, each), { recursive: true });
  const built = join(root, 'build/server.js');
  expect((await run(root, process.execPath, built, 'tickets:import', 'Ada', '--loud')).stdout).toContain('Hello, Ada!');
  const url = await launch(process.execPath, [built], tempFolder()).address();
  const { body } = await page(`${url}/guest-book`);
  expect(body).toContain('No notes yet');
  const stylesheet = /\/guest-book\/notes\.css\?v=[\w-]+/.exec(body)[0];
  expect((await page(url + stylesheet)).body).toContain('.guest-book-note');
});
