import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { OpenApi } from 'belfry/api';
import { AccessTokens } from 'belfry/auth';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { expectValidDocument, misfits } from '../addons/api/valid-document.ts';
import { launchChromium } from '../support/chromium.ts';
import { describeWith } from '../support/requirements.ts';
import { tempFolder } from '../support/temp-folder.ts';
import { ROOT, tsc } from '../types/compile.ts';
import { startShop } from './running-shop.ts';

const SLOW = { timeout: 120_000 };

async function startWithTokens() {
  const shop = await startShop();
  const tokenFor = async (role) => {
    const values = { email: `${role}@example.com`, passwordHash: '', role };
    const user = await shop.db.insertInto('users').values(values).returning('id').executeTakeFirst();
    return (await shop.app.services.get(AccessTokens).issue(user)).token;
  };
  return { ...shop, adminToken: await tokenFor('admin'), userToken: await tokenFor('user') };
}

/** Generates values that the schema accepts. Small numbers are frequent, so that ids and pages exist. */
function valuesOf(document, schema) {
  const { type, properties = {}, required = [], minimum, maximum } = schema;
  const members = Object.entries(properties).map(([name, each]) => [name, valuesOf(document, each)]);
  const candidates = {
    object: () => fc.record(Object.fromEntries(members), { requiredKeys: required }),
    integer: () => fc.integer({ min: minimum, max: maximum }),
    string: () => fc.oneof(fc.integer({ min: 1, max: 45 }).map(String), fc.string({ unit: 'grapheme' })),
  }[type]();
  return candidates.filter((value) => misfits(document, schema, value).length === 0);
}

function requestsFor(document, { parameters = [], requestBody }, isValid) {
  const valueOf = (schema, junk) => (isValid ? valuesOf(document, schema) : fc.oneof(valuesOf(document, schema), junk));
  const texts = fc.constantFrom('0', '-1', 'abc', '1e9', '\0', '9'.repeat(30));
  const body = requestBody?.content['application/json'].schema;
  return fc.record({
    values: fc.record(Object.fromEntries(parameters.map(({ name, schema }) => [name, valueOf(schema, texts)]))),
    body: body
      ? fc.oneof(
          valueOf(body, fc.jsonValue()).map((each) => JSON.stringify(each)),
          ...(isValid ? [] : [fc.constant('{')]),
        )
      : fc.constant(undefined),
  });
}

it('answers generated requests for every operation as its document says', SLOW, async () => {
  const { url, adminToken, userToken, log } = await startWithTokens();
  const document = await (await fetch(`${url}/api/docs/openapi.json`)).json();
  await expectValidDocument(document);

  async function send(path, method, { parameters = [], responses }, { values, body }, token) {
    const query = parameters.filter((each) => each.in === 'query').map(({ name }) => [name, values[name]]);
    const target = `${path.replaceAll(/\{(\w+)\}/g, (_, name) => encodeURIComponent(values[name]))}?${new URLSearchParams(query).toString()}`;
    const headers = {
      ...(token && { authorization: `Bearer ${token}` }),
      ...(body !== undefined && { 'content-type': 'application/json' }),
    };
    const response = await fetch(url + target, { method: method.toUpperCase(), headers, body });
    const text = await response.text();
    const label = `${method} ${target} ${body}: ${response.status} ${text}`;
    // `default` would admit anything, so each status must be listed itself.
    const described = responses[response.status];
    expect(described, label).toBeDefined();
    for (const [name, { required }] of Object.entries(described.headers ?? {}))
      if (required) expect(response.headers.has(name), label).toBe(true);
    if (described.content === undefined) expect(text).toBe('');
    else {
      const { schema } = described.content[response.headers.get('content-type').split(';')[0]];
      expect(misfits(document, schema, JSON.parse(text)), label).toEqual([]);
    }
    expect(response.headers.getSetCookie()).toEqual([]);
    return response.status;
  }

  const seen = {};
  for (const [path, operations] of Object.entries(document.paths)) {
    for (const [method, operation] of Object.entries(operations)) {
      const statuses = new Set();
      const sample = (isValid, numRuns) => fc.sample(requestsFor(document, operation, isValid), { numRuns, seed: 1 });
      for (const request of [...sample(true, 20), ...sample(false, 20)])
        statuses.add(await send(path, method, operation, request, adminToken));
      for (const token of [undefined, userToken]) {
        const status = await send(path, method, operation, sample(true, 1)[0], token);
        expect([401, 403].includes(status)).toBe(operation.security !== undefined);
        statuses.add(status);
      }
      seen[operation.operationId] = [...statuses].map(String).toSorted();
      expect(seen[operation.operationId]).toEqual(
        Object.keys(operation.responses).filter((each) => each !== 'default'),
      );
    }
  }
  expect(Object.keys(seen)).toHaveLength(6);
  expect(log).toEqual([]);
});

it('can be called by a typed client, which rejects a wrong call', SLOW, async () => {
  const { app, url, adminToken } = await startWithTokens();
  const compilerOptions = { strict: true, module: 'nodenext', target: 'es2023', types: [], skipLibCheck: true };
  const folder = tempFolder({
    'package.json': '{ "type": "module" }',
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    'api.ts': await app.services.get(OpenApi).types(),
    'client.ts': `import createClient from 'openapi-fetch';
      import type { paths } from './api.js';

      export async function run(baseUrl: string, token: string): Promise<[string?, number?, string?]> {
        const api = createClient<paths>({ baseUrl, headers: { authorization: 'Bearer ' + token } });
        const created = await api.POST('/api/products', { body: { name: 'Tenor', priceCents: 5 } });
        const params = { path: { id: String(created.data?.id) } };
        const changed = await api.PATCH('/api/products/{id}', { params, body: { stock: 3 } });
        const list = await api.GET('/api/products');
        const refused = await api.PUT('/api/products/{id}', { params, body: { name: '', priceCents: 1 } });
        return [list.data?.[0]?.name, changed.data?.stock, refused.error?.errors?.[0]?.field];
      }

      export async function wrong(api: ReturnType<typeof createClient<paths>>) {
        // @ts-expect-error -- no such path
        await api.GET('/api/product');
        // @ts-expect-error -- no such method at this path
        await api.DELETE('/api/products');
        // @ts-expect-error -- the id is missing
        await api.GET('/api/products/{id}');
        // @ts-expect-error -- a field has the wrong type
        await api.POST('/api/products', { body: { name: 'Tenor', priceCents: '5' } });
        // @ts-expect-error -- no such field
        (await api.GET('/api/products')).data?.[0]?.price;
      }`,
  });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
  expect(tsc(join(folder, 'tsconfig.json'))).toBe('');
  const { run } = await import(join(folder, 'client.js'));
  expect(await run(url, adminToken)).toEqual(['Tenor', 3, 'name']);
});

describeWith('chromium', '/api/docs', () => {
  it('works offline under the content security policy, and sends a request with a token', SLOW, async () => {
    const { url, adminToken, product } = await startWithTokens();
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    const problems = [];
    page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
    page.on('pageerror', (error) => problems.push(error.message));
    await page.route(
      (target) => target.origin !== url,
      (route) => (problems.push(route.request().url()), route.abort()),
    );

    const response = await page.goto(`${url}/api/docs`);
    expect(response.headers()['content-security-policy']).toContain("script-src 'self'");
    await page.getByRole('heading', { name: 'Belfry shop' }).waitFor();
    await page.getByRole('button', { name: 'Authorize', exact: true }).click();
    await page.locator('#auth-bearer-value').fill(adminToken);
    await page.getByRole('button', { name: 'Apply credentials' }).first().click();
    await page.getByRole('button', { name: 'Close' }).first().click();
    await page.getByText('Add a product').click();
    await page.getByRole('button', { name: 'Try it out' }).click();
    await page.locator('textarea').fill('{ "name": "Tenor", "priceCents": 5 }');
    await page.getByRole('button', { name: 'Execute' }).click();
    await page.locator('.live-responses-table').getByText('201', { exact: true }).waitFor();
    expect(await product(31)).toMatchObject({ name: 'Tenor' });
    expect(problems).toEqual([]);
  });
});
