%% const add = (changes) => `await add${pascal}(app${isOwned ? ', ownerId' : ''}${changes ? `, ${changes}` : ''})`;
%% const sampled = fields.filter((field) => field.samples);
%% const required = fields.find((field) => !field.isOptional && !['boolean', 'file'].includes(field.kind));
%% const text = ofKind('string', 'text')[0];
%% const valid = factories.length ? '(await validFields())' : 'fields';
%% const argument = factories.length ? 'await validFields()' : 'fields';
%% const send = (value) => `{ ${isOwned ? 'headers, ' : ''}${files.length ? 'form' : 'json'}: ${value} }`;
%% const auth = isOwned ? ', { headers }' : '';
%% if (isOwned) {
import { AccessTokens } from 'belfry/auth';
%% }
import { createTestApp, type TestApp } from 'belfry/testing';
import { afterEach, beforeEach, expect, it } from 'vitest';
import options from '../../{{optionsFile}}';
%% if (isOwned) {
import { Users } from '../../modules/account/services/users.ts';
%% }
%% for (const factory of factories) {
import { {{factory.name}} } from '..{{factory.file.slice(4)}}';
%% }
import { add{{pascal}} } from './add-{{dashed}}.ts';

let app: TestApp;
%% if (isOwned) {
let ownerId: number;
let headers: Record<string, string>;
%% }

beforeEach(async () => {
  app = await createTestApp(options, { config: { db: { migrateOnBoot: true } } });
%% if (isOwned) {
  ({ id: ownerId, headers } = await register());
%% }
});
afterEach(() => app.close());

{{factories.length ? 'const validFields = async () => ({' : 'const fields = {'}}
%% for (const { name, samples } of sampled) {
  {{name}}: {{samples.sent}},
%% }
{{factories.length ? '});' : '};'}}
const returned = {
%% for (const { name, samples } of sampled) {
  {{name}}: {{samples.returned}},
%% }
};
%% if (isOwned) {

/** Returns the id of a new user, and the headers that log that user in. */
async function register() {
  const { services } = app.application;
  const user = (await services.get(Users).register(`${crypto.randomUUID()}@example.com`, 'a long test password'))!;
  const { token } = await services.get(AccessTokens).issue(user);
  return { id: Number(user.id), headers: { authorization: `Bearer ${token}` } };
}
%% }

it('creates one {{words}}, and returns it', async () => {
  const response = await app.post('{{path}}', {{send(argument)}});

  expect(response.status).toBe(201);
  expect(response.events).toContain('{{dashed}}.created');
  expect((await app.get(String(response.headers.location){{auth}})).json()).toMatchObject(returned);
  expect((await app.get('{{path}}'{{auth}})).json()).toContainEqual(response.json());
});
%% if (required) {

it('names the field that is wrong', async () => {
  const response = await app.post('{{path}}', {{send(`{ ...${valid}, ${required.name}: '' }`)}});

  expect(response.status).toBe(422);
  expect(response.body).toContain('"field":"{{required.name}}"');
});
%% }

it('replaces one {{words}}', async () => {
  const id = {{add()}};

  const response = await app.put(`{{path}}/${id}`, {{send(argument)}});

  expect(response.events).toContain('{{dashed}}.updated');
  expect(response.json()).toMatchObject({ id, ...returned });
});

it('deletes one {{words}}', async () => {
  const url = `{{path}}/${{{add()}}}`;

  const response = await app.delete(url{{auth}});

  expect(response.events).toContain('{{dashed}}.deleted');
  expect((await app.get(url{{auth}})).status).toBe(404);
});
%% if (text) {

it('searches the list', async () => {
  const wanted = {{add(`{ ${text.name}: 'Church bell' }`)}};
  const other = {{add()}};

  const found = (await app.get('{{path}}?q=CHURCH'{{auth}})).json();

  expect(found).toContainEqual(expect.objectContaining({ id: wanted }));
  expect(found).not.toContainEqual(expect.objectContaining({ id: other }));
});
%% }
%% for (const file of files) {

it('serves the uploaded {{file.label.toLowerCase()}}', async () => {
  const created = await app.post('{{path}}', {{send(argument)}});

  expect((await app.get(`${created.headers.location}/files/{{file.dashed}}`{{auth}})).body).toBe('Hello');
});
%% }
%% if (isOwned) {

it('keeps each user to their own {{pluralWords}}', async () => {
  const url = `{{path}}/${{{add()}}}`;
  expect((await app.get(url)).status).toBe(401);

  ({ headers } = await register());

  expect((await app.get('{{path}}', { headers })).json()).toEqual([]);
  expect((await app.get(url, { headers })).status).toBe(403);
%% for (const file of files) {
  expect((await app.get(`${url}/files/{{file.dashed}}`, { headers })).status).toBe(403);
%% }
  expect((await app.put(url, {{send(argument)}})).status).toBe(403);
  expect((await app.delete(url, { headers })).status).toBe(403);
});
%% }
