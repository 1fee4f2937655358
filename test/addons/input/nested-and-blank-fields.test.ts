import { JsonModel } from 'belfry';
import * as v from 'valibot';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { formSite, LIBRARIES, opaque } from './schemas.ts';
import { startSite } from './site.ts';

const known = Object.entries(LIBRARIES);
const unknown = known.map(([name, t]) => [`an unknown library like ${name}`, { ...t, object: t.object, root: opaque }]);

describe.each([...known, ...unknown])('a form with %s', (_name, t) => {
  const form = (members) => (t.root ?? ((schema) => schema))(t.object(members));

  it('nests names for a schema that expects objects and lists, and keeps the values flat', async () => {
    const { send } = await formSite();
    const schema = form({
      user: t.object({ name: t.text, tags: t.list(t.text) }),
      items: t.list(t.object({ qty: t.number })),
    });
    const { data, values } = await send(schema, 'user[name]=Ada&user[tags][]=x&items[1][qty]=5&items[0][qty]=2');
    expect(data).toEqual({ user: { name: 'Ada', tags: ['x'] }, items: [{ qty: 2 }, { qty: 5 }] });
    expect({ ...values }).toEqual({
      'user[name]': 'Ada',
      'user[tags]': ['x'],
      'items[1][qty]': '5',
      'items[0][qty]': '2',
    });
  });

  it('keeps a name that the schema has as one key', async () => {
    const { read } = await formSite();
    const mixed = form({ 'a[b]': t.optional(t.text), c: t.object({ d: t.text }) });
    expect(await read(mixed, 'a[b]=1&c[d]=2')).toEqual({ 'a[b]': '1', c: { d: '2' } });
    expect(await read((t.root ?? Object)(t.record(t.text)), 'qty[123456]=2')).toEqual({ 'qty[123456]': '2' });
  });

  it('checks an optional object', async () => {
    const { read, send } = await formSite();
    const schema = form({ address: t.optional(t.object({ email: t.email })) });
    expect(await read(schema, 'address[email]=a@b.example')).toEqual({ address: { email: 'a@b.example' } });
    const { errors } = await send(schema, 'address[email]=no');
    expect(Object.keys(errors)).toEqual(['address.email', 'address']);
    expect(errors['address[email]']).toBe(errors['address.email']);
  });

  it('closes gaps in a list, and reports an error under the index that was sent', async () => {
    const { read, send } = await formSite();
    const schema = form({ rows: t.list(t.object({ to: t.email })) });
    expect((await read(schema, 'rows[10][to]=b@b.example&rows[2][to]=a@b.example')).rows).toEqual([
      { to: 'a@b.example' },
      { to: 'b@b.example' },
    ]);
    expect(Object.keys((await send(schema, 'rows[2][to]=a@b.example&rows[7][to]=no')).errors)).toEqual([
      'rows.7.to',
      'rows',
    ]);
  });

  it.each([
    'a[999999999]=x',
    'a[__proto__][x]=1',
    '__proto__[x]=1',
    'constructor[prototype][x]=1',
    `a${'[0]'.repeat(64)}=x`,
    'a[][b]=1&a[][b]=2&a[][c]=3',
  ])('refuses %s with 400', async (body) => {
    expect(await (await formSite()).read(form({ a: t.list(t.text) }), body)).toBe(400);
  });

  it('has no value for a blank field that is not text, and never 0', async () => {
    const { read } = await formSite();
    for (const each of [
      t.number,
      t.date,
      t.isoDate,
      t.choice,
      t.transform(Number),
      t.transform((text) => BigInt(text)),
    ]) {
      for (const blank of ['', '+']) {
        expect(await read(form({ a: each }), `a=${blank}`)).toBe(422);
        expect(await read(form({ a: t.optional(each), b: t.text }), `a=${blank}&b=`)).toStrictEqual({ b: '' });
      }
    }
    expect(await read(form({ a: t.number }), 'a=0')).toEqual({ a: 0 });
    expect(await read(form({ a: t.list(t.object({ n: t.optional(t.number) })) }), 'a[0][n]=')).toStrictEqual({
      a: [{}],
    });
  });

  it('keeps the result of a schema that handles a blank field itself', async () => {
    const schema = form({ a: t.transform((text) => (text === '' ? null : Number(text))), b: t.optional(t.text) });
    expect(await (await formSite()).read(schema, 'a=&b=')).toEqual({ a: null, b: '' });
  });
});

describe.each(known)('the field types of %s', (_name, t) => {
  it.each([
    ['blank optional text stays text', { a: t.optional(t.email) }, 'a=', 422],
    ['a blank nullable number is null', { a: t.nullable(t.number) }, 'a=', { a: null }],
    [
      'a 0 that the schema chooses stays',
      { a: t.transform((text) => (text === '' ? 0 : Number(text))) },
      'a=',
      { a: 0 },
    ],
    ['a length of 0 stays', { a: t.transform((text) => text.length) }, 'a=', { a: 0 }],
    ['a rule for the text still refuses it before a transform', { a: t.optional(t.digits) }, 'a=', 422],
    ['one value is a list', { a: t.list(t.text) }, 'a=x', { a: ['x'] }],
    ['no value is an empty list', { a: t.list(t.text) }, '', { a: [] }],
    ['a list has no blank numbers', { a: t.list(t.number) }, 'a=1&a=&a=3', { a: [1, 3] }],
    ['an unticked checkbox is false', { a: t.object({ b: t.checkbox }) }, 'a[b]=', { a: { b: false } }],
    ['a record takes any number as a key', { a: t.record(t.number) }, 'a[123456]=2&a[7]=', { a: { 123456: 2 } }],
    [
      'empty brackets start rows',
      { a: t.list(t.object({ n: t.number })) },
      'a[][n]=1&a[][n]=2',
      { a: [{ n: 1 }, { n: 2 }] },
    ],
    [
      'an optional object that is left blank is absent',
      { a: t.optional(t.object({ to: t.email, n: t.number })) },
      'a[to]=&a[n]=',
      {},
    ],
    ['a value and members under one name are refused', { a: t.object({ b: t.text }) }, 'a=1&a[b]=2', 422],
  ])('%s', async (_what, members, body, expected) => {
    expect(await (await formSite()).read(t.object(members), body)).toEqual(expected);
  });
});

describe('other schemas', () => {
  const number = z.coerce.number();
  const address = z.object({ address: z.object({ city: z.string() }).optional() });
  const Tree = z.object({
    n: number.optional(),
    get children() {
      return z.array(Tree).optional();
    },
  });
  const Payment = z.discriminatedUnion('type', [
    z.object({ type: z.literal('card'), code: number.optional(), save: z.coerce.boolean() }),
    z.object({ type: z.literal('note'), code: z.string() }),
  ]);

  it.each([
    [
      'a preprocess for blanks',
      z.object({ a: z.preprocess((x) => (x === '' ? null : x), number.nullable()) }),
      'a=',
      { a: null },
    ],
    ['a preprocess that expects text', z.object({ a: z.preprocess((x) => x.replace(',', '.'), number) }), 'a=', 422],
    ['a union with the empty text', z.object({ a: z.literal('').or(number) }), 'a=', { a: '' }],
    ['a default', z.object({ a: number.default(5), b: number.catch(6) }), 'a=&b=', { a: 5, b: 6 }],
    ['a renamed output', z.object({ a: number.optional() }).transform(({ a }) => ({ b: a })), 'a=', {}],
    ['a hidden field before a checkbox', z.object({ a: z.stringbool() }), 'a=0&a=1', { a: true }],
    ['one branch of a union', Payment, 'type=card&code=', { type: 'card', save: false }],
    ['another branch of a union', Payment, 'type=note&code=', { type: 'note', code: '' }],
    [
      'an intersection',
      address.and(z.object({ n: number.optional() })),
      'address[city]=B&n=',
      { address: { city: 'B' } },
    ],
    ['a tuple', z.object({ a: z.tuple([number.optional(), z.string()]) }), 'a[0]=&a[1]=', { a: [undefined, ''] }],
    ['a recursive schema', Tree, 'children[0][children][0][n]=', { children: [{ children: [{}] }] }],
    ['a loose object', z.looseObject({}), 'a[b]=&c[999999999]=1', { 'a[b]': '', 'c[999999999]': '1' }],
    [
      'a copy of the input',
      z.preprocess((x) => structuredClone(x), address),
      'address[city]=B',
      { address: { city: 'B' } },
    ],
    [
      'its own nesting',
      z.preprocess((x) => ({ address: { city: x['address[city]'] } }), address),
      'address[city]=B',
      { address: { city: 'B' } },
    ],
    [
      'a pipe from unknown',
      v.object({ a: v.optional(v.pipe(v.unknown(), v.transform(Number), v.number())) }),
      'a=',
      {},
    ],
  ])('reads a form for %s', async (_what, schema, body, expected) => {
    expect(await (await formSite()).read(schema, body)).toEqual(expected);
  });

  it("keeps the schema's own message for a required field", async () => {
    const schema = z.object({ a: z.string().min(1, 'Enter a price').transform(Number) });
    expect((await (await formSite()).send(schema, 'a=')).errors.a).toBe('Enter a price');
  });

  it('runs a rule once for a form with nested and blank fields', async () => {
    let runs = 0;
    const schema = address.extend({ n: number.optional(), note: z.string().refine(async () => ++runs) });
    await (await formSite()).read(schema, 'address[city]=B&n=&note=');
    expect(runs).toBe(1);
  });

  it('reads a query in the same way, and leaves JSON and the request unchanged', async () => {
    const schema = address.extend({ page: number.default(1) });
    const app = await startSite(
      async (input, { request }) =>
        new JsonModel([await input.query(schema), await input.body(schema), request.query, request.body]),
    );
    const sent = { 'address[city]': 'B', page: '' };
    const data = { address: { city: 'B' }, page: 1 };
    expect((await app.post('/page?address[city]=B&page=', { form: sent })).json()).toEqual([data, data, sent, sent]);
    expect((await app.post('/page', { json: sent })).json()[1]).toEqual({ page: 0 });
  });
});
