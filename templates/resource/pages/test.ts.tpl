%% const add = (changes) => `await add${pascal}(app${isOwned ? ', ownerId' : ''}${changes ? `, ${changes}` : ''})`;
%% const sampled = fields.filter((field) => field.samples);
%% const required = fields.find((field) => !field.isOptional && !['boolean', 'file'].includes(field.kind));
%% const text = ofKind('string', 'text')[0];
%% const valid = factories.length ? '(await validFields())' : 'fields';
%% const argument = factories.length ? 'await validFields()' : 'fields';
%% if (isOwned) {
import { Database } from 'belfry/db';
%% }
import { createTestApp, type TestApp{{isOwned ? ', type TestClient' : ''}} } from 'belfry/testing';
import { afterEach, beforeEach, expect, it } from 'vitest';
import options from '../../{{optionsFile}}';
import { {{service}} } from '../../modules/{{module}}/services/{{module}}.ts';
%% for (const factory of factories) {
import { {{factory.name}} } from '..{{factory.file.slice(4)}}';
%% }
import { add{{pascal}} } from './add-{{dashed}}.ts';

let app: TestApp;
%% if (isOwned) {
let ownerId: number;
%% }

beforeEach(async () => {
  app = await createTestApp(options, { config: { db: { migrateOnBoot: true } } });
%% if (isOwned) {
  ownerId = await register(app);
%% }
});
afterEach(() => app.close());

{{factories.length ? 'const validFields = async () => ({' : 'const fields = {'}}
%% for (const { name, samples } of sampled) {
  {{name}}: {{samples.sent}},
%% }
{{factories.length ? '});' : '};'}}
const stored = {
%% for (const { name, samples } of sampled) {
  {{name}}: {{samples.stored}},
%% }
};
const load = (id: number) => app.application.services.get({{service}}).get(id);

/** Posts a form with a valid CSRF token. */
async function submit(url: string, form: object = {}{{isOwned ? ', client: TestClient = app' : ''}}) {
  const { hiddenFields } = await {{isOwned ? 'client' : 'app'}}.get({{isOwned ? "'/forgot-password'" : `'${path}/new'`}});
  return {{isOwned ? 'client' : 'app'}}.post(url, { form: { ...hiddenFields, ...form } });
}
%% if (isOwned) {

/** Logs the client in as a new user, and returns that user's id. */
async function register(client: TestClient) {
  const email = `${crypto.randomUUID()}@example.com`;
  await submit('/register', { email, password: 'a long test password' }, client);
  const users = app.application.services.get(Database).selectFrom('users');
  return (await users.select('id').where('email', '=', email).executeTakeFirstOrThrow()).id;
}
%% }

it('creates one {{words}}, and shows it', async () => {
  const response = await submit('{{path}}/new', {{argument}});

  expect(response.events).toContain('{{dashed}}.created');
  expect(await load(Number(response.redirect!.split('/').at(-1)))).toMatchObject(stored);
  expect((await app.get(response.redirect!)).template).toBe('{{module}}/{{dashed}}/show');
  expect((await app.get('{{path}}')).body).toContain(`"${response.redirect}"`);
});
%% if (required) {

it('shows the form again if a field is missing', async () => {
  const response = await submit('{{path}}/new', { ...{{valid}}, {{required.name}}: '' });

  expect(response.status).toBe(422);
  expect(response.body).toMatch(/name="{{required.name}}"[^>]* aria-invalid="true"/);
});
%% }

it('edits one {{words}}', async () => {
  const id = {{add()}};
  expect((await app.get(`{{path}}/${id}/edit`)).status).toBe(200);

  const response = await submit(`{{path}}/${id}/edit`, {{argument}});

  expect(response.events).toContain('{{dashed}}.updated');
  expect(await load(id)).toMatchObject(stored);
});

it('deletes one {{words}}', async () => {
  const id = {{add()}};

  const response = await submit(`{{path}}/${id}/delete`);

  expect(response.events).toContain('{{dashed}}.deleted');
  expect((await app.get(`{{path}}/${id}`)).status).toBe(404);
});
%% if (text) {

it('searches the list', async () => {
  const wanted = {{add(`{ ${text.name}: 'Church bell' }`)}};
  const other = {{add()}};

  const { body } = await app.get('{{path}}?q=CHURCH');

  expect(body).toContain(`"{{path}}/${wanted}"`);
  expect(body).not.toContain(`"{{path}}/${other}"`);
});
%% }
%% for (const file of files) {

it('serves the uploaded {{file.label.toLowerCase()}}', async () => {
  const { redirect } = await submit('{{path}}/new', {{argument}});

  expect((await app.get(`${redirect}/files/{{file.dashed}}`)).body).toBe('Hello');
});
%% }
%% if (isOwned) {

it('keeps each user to their own {{pluralWords}}', async () => {
  const url = `{{path}}/${{{add()}}}`;
  const stranger = app.newClient();
  expect((await stranger.get(url)).redirect).toBe('/login');

  await register(stranger);

  expect((await stranger.get('{{path}}')).body).not.toContain(`"${url}"`);
  expect((await stranger.get(url)).status).toBe(403);
%% for (const file of files) {
  expect((await stranger.get(`${url}/files/{{file.dashed}}`)).status).toBe(403);
%% }
  expect((await submit(`${url}/edit`, {{argument}}, stranger)).status).toBe(403);
  expect((await submit(`${url}/delete`, {}, stranger)).status).toBe(403);
});
%% }
