%% if (files.length) {
import { UploadedFile } from 'belfry/input';
%% }
import type { Generated } from 'kysely';
import { z } from 'zod';
%% if (has('string', 'text', 'integer', 'money', 'date', 'reference')) {

%% }
%% if (has('string', 'text')) {
const filled = z.string('Fill this in.').trim().min(1, 'Fill this in.');
%% }
%% if (has('string')) {
const line = filled.max(255, 'Use at most 255 characters.');
%% }
%% if (has('text')) {
const text = filled.max(16_000, 'Use at most 16,000 characters.');
%% }
%% if (has('integer')) {
const integer = z.coerce.number('Enter a number.').pipe(z.int32('Enter a whole number, of at most two billion.'));
%% }
%% if (has('date')) {
const day = z.iso.date('Enter a date.').refine((date) => date >= '1000', 'Enter a year with four digits.');
%% }
%% if (has('reference')) {
const reference = z.coerce.number('Choose one.').pipe(z.int32({ error: 'Choose one.', abort: true }));
%% }
%% if (has('money')) {
/** An amount is typed as 19.99 or 19,99, and kept in cents. */
const money = z
  .string('Enter an amount.')
  .trim()
  .regex(/^-?\d{1,12}([.,]\d\d?)?$/, 'Enter an amount, such as 1200 or 19.99.')
  .transform((amount) => Math.round(Number(amount.replace(',', '.')) * 100));
%% }
%% if (fields.some((field) => field.isOptional && field.kind !== 'file')) {

/** A field that is left blank becomes `null`. */
function optional<Schema extends z.ZodType>(schema: Schema) {
  return z.preprocess((value) => (String(value ?? '').trim() ? value : null), schema.nullable()).default(null);
}
%% }
%% if (has('choice')) {

export const choices = {
%% for (const field of ofKind('choice')) {
  {{field.name}}: {{quotedList(field.choices)}},
%% }
} as const;
%% }

/** What a user enters. */
export const {{pascal}}Fields = z.object({
%% for (const field of fields) {
  {{field.name === field.schema ? field.name : `${field.name}: ${field.schema}`}},
%% }
});
export type {{pascal}}Fields = z.infer<typeof {{pascal}}Fields>;
{{render('record-types.ts').trimEnd()}}
