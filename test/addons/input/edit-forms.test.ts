import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { z } from 'zod';
import { formSite, LIBRARIES, opaque } from './schemas.ts';

/** The body that a browser sends for a form that shows these values. */
const submit = (values) =>
  String(
    new URLSearchParams(
      Object.entries(values).flatMap(([name, value]) =>
        [value].flat().map((text) => [name, text.replaceAll(/\r\n?|\n/g, '\r\n')]),
      ),
    ),
  );

describe('the values of an edit form', () => {
  it('have no text for false, and the names of nested fields', async () => {
    const initial = {
      admin: false,
      active: true,
      none: null,
      user: { name: 'Kim' },
      items: [{ qty: 2 }],
      tags: new Set(['a']),
      site: new URL('https://a.example'),
    };
    initial.user.parent = initial;
    expect(await (await formSite()).valuesOf(initial)).toEqual({
      active: 'true',
      'user[name]': 'Kim',
      'items[0][qty]': '2',
      tags: ['a'],
      site: 'https://a.example/',
    });
  });

  it('have dates as the date inputs take them', async () => {
    vi.stubEnv('TZ', 'Europe/Berlin');
    onTestFinished(() => void vi.unstubAllEnvs());
    const times = {
      day: '2026-03-15',
      noon: '2026-03-15T12:00Z',
      exact: '2026-03-15T12:00:01.5Z',
      repeated: '2026-10-25T01:30Z',
      invalid: 'no',
    };
    const initial = Object.fromEntries(Object.entries(times).map(([name, text]) => [name, new Date(text)]));
    expect(await (await formSite()).valuesOf(initial)).toEqual({
      day: '2026-03-15',
      noon: '2026-03-15T13:00',
      exact: '2026-03-15T13:00:01.500',
      repeated: '2026-10-25T01:30:00.000Z',
    });
  });

  it('leave out only secrets', async () => {
    const hidden = {
      password: 'x',
      secret: 'x',
      clientsecret: 'x',
      secretAnswer: 'x',
      API_SECRET: 'x',
      user: { password: 'x', pin: 'x' },
      card: { number: 'x' },
    };
    const shown = {
      secretary: 'x',
      Secretariat: 'x',
      passwordless: 'x',
      boarding_pass: 'x',
      mustChangePassword: true,
      passwordChangedAt: new Date(0),
    };
    const values = await (
      await formSite()
    ).valuesOf({ ...hidden, ...shown }, { secret: ['user.pin', 'card'], notSecret: ['boarding_pass'] });
    expect(Object.keys(values)).toEqual(Object.keys(shown));
  });
});

describe('an untouched edit form', () => {
  it('keeps null, false, an empty list and line breaks, whatever the defaults', async () => {
    const schema = z.object({
      note: z.string().nullable(),
      due: z.coerce.date().nullish(),
      on: z.coerce.boolean().default(true),
      tags: z.array(z.string()).optional(),
      text: z.string(),
    });
    const initial = { note: null, due: null, on: false, tags: [], text: 'a\nb' };
    expect(await (await formSite()).read(schema, 'note=&due=&text=a%0D%0Ab', { initial })).toEqual(initial);
  });

  it('keeps lists of one value or none with an unknown library', async () => {
    const list = z.array(z.string());
    const schema = opaque(z.object({ one: list, rows: z.array(z.object({ id: z.string(), none: list })) }));
    const initial = { one: ['a'], rows: [{ id: '1', none: [] }] };
    expect(await (await formSite()).read(schema, 'one=a&rows[0][id]=1', { initial })).toEqual(initial);
  });

  const text = fc.oneof(fc.string({ unit: 'grapheme', maxLength: 5 }), fc.constantFrom('', ' ', 'a\nb', '[0]&='));
  const number = fc.integer().map((cents) => cents / 100);
  const date = fc.date({ min: new Date('1900-01-01'), max: new Date('2100-01-01'), noInvalidDate: true });
  const key = fc.constantFrom('a', 'b', 'name', 'secretary', 'first name', 'größe', 'length');

  /** A random type, as a function that builds its schema in a library, and the values of that type. */
  const { record } = fc.letrec((tie) => ({
    simple: fc.constantFrom(
      { schema: (t) => t.text, values: text },
      { schema: (t) => t.number, values: number },
      { schema: (t) => t.date, values: fc.oneof(date, fc.constant(new Date('2026-03-15'))) },
    ),
    field: fc.oneof(
      { maxDepth: 3 },
      tie('simple'),
      fc.constantFrom(
        { schema: (t) => t.checkbox, values: fc.boolean() },
        { schema: (t) => t.nullable(t.number), values: fc.option(number) },
        { schema: (t) => t.list(t.choice), values: fc.subarray(['a', 'b']) },
        { schema: (t) => t.list(t.date), values: fc.array(date, { maxLength: 3 }) },
      ),
      tie('record'),
      tie('record').map((row) => ({
        schema: (t) => t.list(row.schema(t)),
        values: fc.array(row.values, { maxLength: 3 }),
      })),
    ),
    // Each object has an id, because a browser sends nothing at all for a row that has only unticked checkboxes.
    record: fc.dictionary(key, tie('field'), { maxKeys: 3 }).map((fields) => {
      const each = (pick) => Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, pick(field)]));
      return {
        schema: (t) => t.object({ id: t.number, ...each((field) => field.schema(t)) }),
        values: fc.record({ id: number, ...each((field) => field.values) }, { noNullPrototype: true }),
      };
    }),
  }));

  it.each(Object.entries(LIBRARIES))(
    'saves any record unchanged with %s',
    async (_name, t) => {
      const { read, valuesOf } = await formSite();
      const cases = record.chain((type) => fc.tuple(fc.constant(type), type.values));
      await fc.assert(
        fc.asyncProperty(cases, async ([type, initial]) => {
          expect(await read(type.schema(t), submit(await valuesOf(initial)), { initial })).toEqual(initial);
        }),
        { seed: 13, numRuns: 60 },
      );
    },
    30_000,
  );
});

it('never fails with a 500 or changes a prototype, whatever the field names', async () => {
  const { send } = await formSite();
  const schemas = Object.values(LIBRARIES).flatMap((t) => {
    const row = t.object({ a: t.optional(t.number), b: t.optional(t.list(t.text)) });
    const schema = t.object({ a: t.optional(t.list(row)), b: t.optional(t.record(row)), c: t.checkbox });
    return [schema, opaque(schema)];
  });
  const keys = [
    'a',
    'a',
    'b',
    'b',
    'c',
    '0',
    '1',
    '',
    '999',
    '999999999',
    '-1',
    'length',
    'then',
    'toString',
    'constructor',
    'prototype',
    '__proto__',
    '[',
    ']',
    '\0',
  ];
  const name = fc
    .array(fc.constantFrom(...keys), { minLength: 1, maxLength: 4 })
    .map(([first, ...rest]) => first + rest.map((each) => `[${each}]`).join(''));
  const fields = fc.array(fc.tuple(name, fc.constantFrom('', ' ', '1', 'x', 'true')), { maxLength: 5 });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...schemas, z.any(), z.object({ a: z.any() })), fields, async (schema, pairs) => {
      expect([200, 400, 422]).toContain((await send(schema, String(new URLSearchParams(pairs)))).status);
    }),
    { seed: 13, numRuns: 600 },
  );
  expect([Object.keys(Object.prototype), Object.keys(Array.prototype)]).toEqual([[], []]);
}, 30_000);
