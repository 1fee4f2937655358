import { expect, it } from 'vitest';
import { resourceNames } from '../../../src/cli/scaffold/resource/resource-names.ts';
import { tempFolder } from '../../support/temp-folder.ts';
import { belfry, expectRefusal, expectSuccess, filesOf, launch, newApp, save } from '../run-belfry.ts';
import { linkPackages } from './link-packages.ts';
import { appAfter, make } from './resource-app.ts';

const SLOW = { timeout: 300_000 };

async function expectHealthy(root: string, ...tests: string[]) {
  expectSuccess(await belfry(['typecheck'], root));
  expectSuccess(await belfry(['check'], root));
  const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--maxWorkers=1', '--no-isolate', ...tests];
  expectSuccess(await launch(process.execPath, vitest, root).ended);
  const long = Object.entries(filesOf(root)).flatMap(([file, text]) =>
    /^(?:modules|test)\/(?!account).*\.ts$/.test(file) ? text.split('\n').filter((line) => line.length > 120) : [],
  );
  expect(long).toEqual([]);
}

it('writes pages that pass their own checks, whatever the names', SLOW, async () => {
  const root = await appAfter(
    'resource Category name:string parent:category:optional',
    'resource class default:boolean secret:string:optional due_date:date categoryId:category kind:a,b:optional',
    'resource event file:file edit:file:optional',
    'resource news price:money line:integer:optional',
    'resource Kuh text:text --plural Kuehe',
    'resource job_application_form status:new,in-review cow:kuh class:class',
  );
  await expectHealthy(root);
  expect(filesOf(root)['modules/application/view/layout/layout.eta']).toContain(
    `<a href="<%= url('job-application-forms') %>">Job application forms</a>`,
  );
});

it('writes endpoints in an application without pages', SLOW, async () => {
  const root = tempFolder();
  expectSuccess(await belfry(['new', '.', '--api', '--no-install'], root));
  const { stdout } = expectSuccess(await make(root, 'resource tag name:string'));
  expect(stdout).toContain('Everyone can read, edit and delete tags');
  expectSuccess(await make(root, 'auth'));
  const fields = 'name:string cv:file photo:file:optional age:integer active:boolean fee:money:optional tag:tag';
  expect(expectSuccess(await make(root, `resource person ${fields} --api --owned`)).stdout).not.toContain('Everyone');
  linkPackages(root);

  await expectHealthy(root, 'test/tags', 'test/people');
  const { paths } = JSON.parse(expectSuccess(await belfry(['openapi'], root)).stdout);
  expect(Object.keys(paths['/api/people/{id}']).toSorted()).toEqual(['delete', 'get', 'put']);
  expect(paths['/api/people'].post.requestBody.content).toHaveProperty(['multipart/form-data']);
  expect(paths['/api/people/{id}/files/cv'].get.security).not.toHaveLength(0);
});

it('refuses bad input with the cure, and changes nothing', SLOW, async () => {
  const root = await appAfter('auth', 'resource project name:string --owned');
  expectSuccess(await belfry(['make', 'controller', 'reports'], root));
  save(root, 'config/autoload/auth.global.ts', "export default { auth: { resources: { invoices: 'admin' } } };");
  const before = filesOf(root);
  const refusals = {
    ticket: 'needs a field',
    'title:string': 'has no name',
    'tickets title:string': 'looks like a plural',
    'ticket title': 'title:string',
    'ticket title:strnig': 'Did you mean "string"?',
    'ticket count:int': 'Did you mean "integer"?',
    'ticket due:date:optinal': 'Did you mean "optional"?',
    'ticket due-date:date': 'dueDate or due_date',
    'ticket id:integer': 'is reserved',
    'ticket owner_id:integer': '--owned adds it',
    'ticket constructor:string': 'is reserved',
    'ticket password:string': 'make auth',
    'ticket title:string Title:text': 'given twice',
    'ticket photo:file:optional removePhoto:boolean': 'needs the name "removePhoto"',
    'ticket status:open,': 'cannot be a choice',
    "ticket status:open,won't": 'cannot be a choice',
    'ticket status:open,open': 'twice',
    'ticket customer:customer': 'write that one first',
    'ticket project:projetc --owned': 'Did you mean "project"?',
    'ticket project:project': 'Add --owned',
    'ticket agent:user --owned': "every user's email address",
    'ticket parent:ticket': 'parent:ticket:optional',
    'project title:string': 'modules/projects already exists',
    'user name:string': 'has a table users',
    'report title:string': 'has a route for /reports',
    'invoice title:string --owned': 'auth.resources has the name invoices',
    'project name:string --plural plans': 'An event or a policy has one of the names',
    'belfry-session name:string': 'do not start with belfry',
  };
  for (const [line, words] of Object.entries(refusals)) expectRefusal(await make(root, `resource ${line}`), words);
  expect(filesOf(root)).toEqual(before);
});

it('refuses --owned without accounts, and overwrites no test', async () => {
  const root = await newApp({ 'test/tickets/tickets.test.ts': 'mine' });
  const before = filesOf(root);
  expectRefusal(await make(root, 'resource ticket title:string --owned'), 'Run `belfry make auth` first');
  expectRefusal(await make(root, 'resource ticket title:string'), 'test/tickets/tickets.test.ts already exists');
  expect(filesOf(root)).toEqual(before);
});

it.each([
  ['person', 'people'],
  ['SalesPerson', 'sales-people'],
  ['category', 'categories'],
  ['day', 'days'],
  ['status', 'statuses'],
  ['address', 'addresses'],
  ['analysis', 'analyses'],
  ['child', 'children'],
  ['human', 'humans'],
  ['bookshelf', 'bookshelves'],
  ['series', 'series'],
  ['blog_post', 'blog-posts'],
])('names the module of %s %s', (name, module) => {
  expect(resourceNames(name).module).toBe(module);
});
