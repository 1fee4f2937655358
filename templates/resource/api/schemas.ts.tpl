%% if (files.length) {
import { UploadedFile } from 'belfry/input';
%% }
import type { Generated } from 'kysely';
import { z } from 'zod';
%% const needsBoolean = files.length > 0 && (has('boolean') || files.some((file) => file.isOptional));
%% if (has('integer', 'money', 'date', 'reference', 'file')) {

%% }
%% if (files.length && (needsBoolean || has('integer', 'money', 'reference'))) {
// A request with a file is multipart, and has text in place of numbers and booleans.
%% if (has('integer', 'money', 'reference')) {
const number = z.union([z.number(), z.string().regex(/^-?\d+(\.\d+)?$/).transform(Number)], 'Must be a number');
%% }
%% if (needsBoolean) {
const boolean = z.union([z.boolean(), z.stringbool()], 'Must be true or false');
%% }
%% }
%% if (has('integer', 'reference')) {
const integer = {{files.length ? 'number.pipe(z.int32({ abort: true }))' : 'z.int32({ abort: true })'}};
%% }
%% if (has('date')) {
const day = z.iso.date().refine((date) => date >= '1000', 'The year must be 1000 or later');
%% }
%% if (has('money')) {
/** JSON has an amount such as 19.99. It is kept in cents. */
const decimal = z
  .number()
  .gt(-1e12)
  .lt(1e12)
  .refine((value) => Number(value.toFixed(2)) === value, 'Must have at most two decimals');
const money = {{files.length ? 'number.pipe(decimal)' : 'decimal'}}.transform((value) => Math.round(value * 100));
const amount = z.number().transform((cents) => cents / 100).pipe(z.number());
%% }
%% if (files.length) {
const fileName = (stored: string) => stored.split('/')[1]!;
%% }

/** What a client sends. */
export const {{pascal}}Fields = z.object({
%% for (const field of fields) {
  {{field.name === field.schema ? field.name : `${field.name}: ${field.schema}`}},
%% }
});
export type {{pascal}}Fields = z.infer<typeof {{pascal}}Fields>;

/** What a client gets. Any other column is left out. */
%% const replaced = fields.filter((field) => field.responseSchema);
%% if (replaced.length) {
export const {{pascal}}Json = {{pascal}}Fields.extend({
  id: z.int(),
%% for (const field of replaced) {
  {{field.name === field.responseSchema ? field.name : `${field.name}: ${field.responseSchema}`}},
%% }
}).meta({ id: '{{pascal}}' });
%% } else {
export const {{pascal}}Json = {{pascal}}Fields.extend({ id: z.int() }).meta({ id: '{{pascal}}' });
%% }
{{render('record-types.ts').trimEnd()}}
