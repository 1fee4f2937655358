import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { describeDatabases } from '../../addons/db/databases.ts';
import { save, startBelfry } from '../run-belfry.ts';
import { appAfter, Visitor } from './resource-app.ts';

const TYPES = ['string', 'text', 'integer', 'money', 'date', 'file', 's,m', 'group'];
const REQUIRED = ['from', 'select', 'limit', 'price', 'day', 'scan', 'size', 'group'];
const OPTIONAL = ['note', 'about', 'count', 'tip', 'due', 'photo', 'fit', 'backup'];
const FIELDS = TYPES.map((type, at) => `${REQUIRED[at]}:${type} ${OPTIONAL[at]}:${type}:optional`).join(' ');
const JSON_FIELDS = FIELDS.replaceAll(/ \w+:file\S*/g, '');

const FAILING = `export default {
  listeners: [{ event: 'order.created', listener: (e) => { if (e.params.orderId > 1) throw new Error('No.'); } }],
};`;

const file = (name: string) => new File([`In ${name}`], name);
const invalidFields = ({ body }) => [...body.matchAll(/name="(\w+)"[^>]* aria-invalid/g)].map(([, name]) => name);
/** The values on a record's page, by label. */
const shown = ({ body }) =>
  Object.fromEntries(
    [...body.matchAll(/<dt>(.*?)<\/dt>\s*<dd>([^]*?)<\/dd>/g)].map(([, label, html]) => [
      label.toLowerCase(),
      html.replaceAll(/<[^>]+>/g, ''),
    ]),
  );

async function expectWorkingForms(ada: Visitor, bob: Visitor, uploads: () => string[]) {
  const required = {
    from: 'Ada',
    select: 'Text',
    limit: '0',
    price: '19.99',
    day: '2030-01-31',
    size: 's',
    group: '1',
  };
  const optional = { note: 'N', about: 'A', count: '-3', tip: '1,5', due: '2030-02-01', fit: 'm', backup: '1' };
  const full = { ...required, ...optional, paid: 'on', scan: file('scan ä.html'), photo: file('photo.png') };
  const blank = Object.fromEntries(Object.keys(optional).map((name) => [name, '']));

  const wrong = {
    from: ['', '  ', 'x'.repeat(256)],
    select: ['x'.repeat(16_001)],
    limit: ['', ' ', '2147483648', '1e99', '1.5', 'abc'],
    price: ['', '1.999', '1,000', '1e3', '9'.repeat(13)],
    day: ['', '2030-02-30', '0000-01-01'],
    size: ['', 'xl'],
    // Group 2 is Bob's.
    group: ['', '2', '99', '1e99', '2147483648', 'abc'],
    backup: ['2', '1e99'],
    count: ['2147483648'],
    scan: [undefined, 'text'],
  };
  for (const [name, values] of Object.entries(wrong)) {
    for (const value of values) {
      const response = await ada.submit('/orders/new', { ...full, [name]: value });
      expect([response.status, invalidFields(response)], `${name}=${value}`).toEqual([422, [name]]);
    }
  }
  expect((await ada.get('/orders/new')).body).not.toContain('Bobs group');

  const { location } = await ada.submit('/orders/new', { ...full, select: '😀'.repeat(8000), ownerId: '2', id: '7' });
  expect(location).toBe('/orders/1');
  expect(shown(await ada.get(location))).toMatchObject({
    ...optional,
    limit: '0',
    price: '19.99',
    tip: '1.50',
    day: '2030-01-31',
    paid: 'Yes',
    scan: 'scan ä.html',
    group: '&lt;b&gt;Adas group',
    backup: '&lt;b&gt;Adas group',
  });
  const form = (await ada.get('/orders/1/edit')).body;
  for (const kept of [/"price".* value="19.99"/, /"due".* value="2030-02-01"/, /"paid" checked/, /"1" selected/])
    expect(form).toMatch(kept);

  const download = await ada.get('/orders/1/files/scan');
  expect([download.body, download.headers.get('content-disposition')]).toEqual([
    'In scan ä.html',
    expect.stringMatching(/^attachment/),
  ]);
  for (const path of ['', '/edit', '/files/scan']) {
    expect((await bob.get(`/orders/1${path}`)).status).toBe(403);
    expect((await new Visitor(ada.origin).get(`/orders/1${path}`)).location).toBe('/login');
  }
  expect((await bob.submit('/orders/1/delete')).status).toBe(403);

  // The checkbox is not ticked, the optional fields are cleared, and no file is uploaded again.
  expect((await ada.submit('/orders/1/edit', { ...required, ...blank })).location).toBe('/orders/1');
  const cleared = Object.fromEntries(Object.keys(optional).map((name) => [name, '–']));
  expect(shown(await ada.get('/orders/1'))).toMatchObject({ ...cleared, paid: 'No', photo: 'photo.png' });
  expect((await ada.get('/orders/1/edit')).body).not.toContain('checked');
  expect(uploads()).toHaveLength(2);

  await ada.submit('/orders/1/edit', { ...required, ...blank, scan: file('new.txt'), removePhoto: 'on' });
  expect((await ada.get('/orders/1/files/scan')).body).toBe('In new.txt');
  expect((await ada.get('/orders/1/files/photo')).status).toBe(404);
  expect(uploads()).toHaveLength(1);

  const refused = await ada.submit('/groups/1/delete');
  expect([refused.status, refused.body]).toEqual([409, expect.stringContaining('other records refer to it')]);
  for (const id of ['abc', '1e99', '0', '2', '99999999999', '1.0'])
    expect((await ada.get(`/orders/${id}`)).status, id).toBe(404);
  await ada.submit('/orders/1/delete');
  expect(uploads()).toEqual([]);

  // The listener in FAILING refuses every later order.
  expect((await ada.submit('/orders/new', full)).status).toBe(500);
  expect([uploads(), (await ada.get('/orders')).body]).toEqual([[], expect.stringContaining('No orders yet')]);
}

async function expectWorkingList(ada: Visitor) {
  for (let count = 1; count <= 21; count++) await ada.submit('/groups/new', { name: `Größe ${count}%` });
  const names = async (query: string) => (await ada.get(`/groups?${query}`)).body.match(/(?<="\/groups\/\d+">)[^<]+/g);
  expect(await names('')).toHaveLength(20);
  expect(await names('page=99')).toEqual(['Größe 1%', '&lt;b&gt;Adas group']);
  expect(await names('q=GRÖ+21%25')).toEqual(['Größe 21%']);
  expect(await names('q=%25&page=2')).toEqual(['Größe 1%']);
  for (const query of ['q=_', 'q=bob']) expect(await names(query)).toBeNull();
  for (const query of ['page=abc', 'page=1e99', 'q=a&q=b', 'q=%00'])
    expect((await ada.get(`/groups?${query}`)).status, query).toBe(422);
}

async function expectWorkingEndpoints(ada: Visitor, bob: Visitor) {
  const csrf = { 'x-csrf-token': await ada.token() };
  const required = { from: 'Ada', select: 'Text', limit: 0, price: 19.99, day: '2030-01-31', size: 's', group: 1 };
  const full = { ...required, note: 'N', about: 'A', count: -3, tip: 0.07, due: '2030-02-01', fit: 'm', backup: 1 };
  const wrong = { limit: [2 ** 31, '1', null], price: [1.999, 1e99], day: ['0000-01-01'], group: [2, 1e99, 2 ** 31] };
  for (const [field, values] of Object.entries(wrong)) {
    for (const value of values) {
      const response = await ada.json('POST', '/api/line-items', { ...full, [field]: value }, csrf);
      expect(response, `${field}=${value}`).toMatchObject({ status: 422 });
      expect(response.body.errors[0].field).toBe(field);
    }
  }
  const created = await ada.json('POST', '/api/line-items', { ...full, paid: true }, csrf);
  expect(created).toEqual({ status: 201, body: { ...full, paid: true, id: 1 } });
  expect((await bob.json('GET', '/api/line-items/1')).status).toBe(403);
  expect((await bob.json('GET', '/api/line-items')).body).toEqual([]);
  expect((await ada.json('GET', '/api/line-items?page=99')).body).toEqual([]);
  expect((await ada.json('GET', '/api/line-items/1e99')).status).toBe(404);
  const cleared = { note: null, about: null, count: null, tip: null, due: null, fit: null, backup: null, paid: false };
  expect((await ada.json('PUT', '/api/line-items/1', required, csrf)).body).toEqual({ ...required, ...cleared, id: 1 });
  expect((await ada.json('DELETE', '/api/line-items/1', undefined, csrf)).status).toBe(204);

  // An open API needs no CSRF token, although the site has the check.
  expect((await new Visitor(ada.origin).json('POST', '/api/people', { name: 'Ada' })).status).toBe(201);
}

describeDatabases('a generated resource', (newUrl) => {
  it('stores, checks and shows every type of field', { timeout: 180_000 }, async () => {
    const root = await appAfter(
      'auth',
      'resource group name:string --owned',
      `resource order ${FIELDS} paid:boolean --owned`,
      `resource line-item ${JSON_FIELDS} paid:boolean --owned --api`,
      'resource person name:string --api',
    );
    save(root, 'config/autoload/failing.global.ts', FAILING);
    const server = startBelfry(['dev'], root, { DATABASE_URL: await newUrl(), TZ: 'America/Los_Angeles' });
    const origin = await server.address();
    const ada = await new Visitor(origin).register('ada@example.com');
    const bob = await new Visitor(origin).register('bob@example.com');
    await ada.submit('/groups/new', { name: '<b>Adas group' });
    await bob.submit('/groups/new', { name: 'Bobs group' });

    await expectWorkingForms(ada, bob, () => readdirSync(join(root, 'data/uploads/orders')));
    await expectWorkingEndpoints(ada, bob);
    await expectWorkingList(ada);
  });
});
