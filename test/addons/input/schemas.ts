import { type } from 'arktype';
import { JsonModel } from 'belfry';
import * as v from 'valibot';
import { z } from 'zod';
import { startSite } from './site.ts';

/** The same types in each library, written as its users write them for a form. */
export const LIBRARIES = {
  zod: {
    text: z.string(),
    email: z.email(),
    digits: z.string().regex(/^\d+$/).transform(Number),
    number: z.coerce.number(),
    date: z.coerce.date(),
    isoDate: z.iso.date(),
    checkbox: z.stringbool().default(false),
    choice: z.enum(['a', 'b']),
    transform: (fn) => z.string().transform(fn),
    optional: (schema) => schema.optional(),
    nullable: (schema) => schema.nullable(),
    list: z.array,
    record: (schema) => z.record(z.string(), schema),
    object: z.strictObject,
  },
  valibot: {
    text: v.string(),
    email: v.pipe(v.string(), v.email()),
    digits: v.pipe(v.string(), v.regex(/^\d+$/), v.transform(Number)),
    number: v.pipe(v.string(), v.toNumber()),
    date: v.pipe(v.string(), v.toDate()),
    isoDate: v.pipe(v.string(), v.isoDate()),
    checkbox: v.pipe(v.string(), v.parseBoolean()),
    choice: v.picklist(['a', 'b']),
    transform: (fn) => v.pipe(v.string(), v.transform(fn)),
    optional: v.optional,
    nullable: v.nullable,
    list: v.array,
    record: (schema) => v.record(v.string(), schema),
    object: v.strictObject,
  },
  arktype: {
    text: type('string'),
    email: type('string.email'),
    digits: type(/^\d+$/).pipe(Number),
    number: type('string.numeric.parse'),
    date: type('string.date.parse'),
    isoDate: type('string.date.iso'),
    checkbox: type("'true' | 'false'")
      .pipe((text) => text === 'true')
      .default('false'),
    choice: type("'a' | 'b'"),
    transform: (fn) => type('string').pipe(fn),
    optional: (schema) => schema.optional(),
    nullable: (schema) => schema.or('null'),
    list: (schema) => schema.array(),
    record: (schema) => type({ '[string]': schema }),
    object: (members) => type(members),
  },
};

/** Hides a schema's structure, as a library that Belfry does not know would. */
export const opaque = (schema) => ({
  '~standard': { version: 1, vendor: 'other', validate: (value) => schema['~standard'].validate(value) },
});

/** Starts a site that reads a form with whichever schema and options a test passes. */
export async function formSite() {
  let current;
  let form;
  const app = await startSite(async (input) => {
    form = await input.form(current.schema, current.options);
    return new JsonModel({});
  });
  async function send(schema, body, options = {}) {
    [current, form] = [{ schema, options }, undefined];
    const headers = { 'content-type': 'application/x-www-form-urlencoded' };
    const response = await (body === undefined ? app.get('/page') : app.post('/page', { body, headers }));
    if (response.errors[0]) throw response.errors[0];
    return { ...form, status: response.status };
  }
  /** Returns the data, or else the status. */
  async function read(schema, body, options = {}) {
    const { valid, data, status } = await send(schema, body, options);
    return valid ? data : status;
  }
  return {
    send,
    read,
    valuesOf: async (initial, options = {}) => ({
      ...(await send(z.object({}), undefined, { initial, ...options })).values,
    }),
  };
}
