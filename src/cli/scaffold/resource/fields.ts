import { BelfryError, describeValue, didYouMean } from '../../../errors/index.ts';
import { parseName, wordsOf } from '../names.ts';

export const TYPES = ['string', 'text', 'integer', 'money', 'boolean', 'date', 'file'] as const;

export interface Field {
  /** As it was typed. It names the column, the form's field and the key in JSON. */
  readonly name: string;
  /** `due-date` */
  readonly dashed: string;
  /** `DueDate` */
  readonly pascal: string;
  /** `Due date` */
  readonly label: string;
  readonly kind: (typeof TYPES)[number] | 'choice' | 'reference';
  /** The type as it was typed. */
  readonly type: string;
  readonly choices: readonly string[];
  readonly isOptional: boolean;
}

const MAX_NAME_LENGTH = 30;
const CHOICE = /^[\p{L}\p{N}](?:[\p{L}\p{M}\p{N} _.+/-]{0,62}[\p{L}\p{M}\p{N}+])?$/u;
const POSTGRES_COLUMNS = ['cmax', 'cmin', 'ctid', 'tableoid', 'xmax', 'xmin'];

/** Reads arguments such as `due:date:optional`. A type that is not built in counts as a reference. */
export function parseFields(given: readonly string[]): Field[] {
  if (given.length === 0) throw fieldError('A resource needs a field.', 'Add one after the name, as in title:string.');
  const fields = given.map(parseField);
  // Most databases ignore the case of a column's name, and `dueDate` and `due_date` would get the same label.
  const keyOf = (name: string): string => name.toLowerCase().replaceAll('_', '');
  for (const field of fields) {
    const others = fields.filter((other) => other !== field);
    if (others.some(({ name }) => keyOf(name) === keyOf(field.name)))
      throw fieldError(`The field "${field.name}" is given twice.`, 'Remove one, or give it another name.');
    const owner = others.find((other) => extraNameOf(other)?.toLowerCase() === field.name.toLowerCase());
    if (owner) throw fieldError(`The field "${owner.name}" needs the name "${field.name}".`, 'Choose another name.');
  }
  return fields;
}

/** Returns the second name that a field uses: for a reference's label, or for the checkbox that removes a file. */
export function extraNameOf({ kind, name, pascal, isOptional }: Field): string | undefined {
  if (kind === 'reference') return `${name}Label`;
  return kind === 'file' && isOptional ? `remove${pascal}` : undefined;
}

export function fieldError(problem: string, cure: string): BelfryError {
  return new BelfryError('BELFRY_RESOURCE_FIELD', problem, { hint: `Nothing was changed. ${cure}` });
}

function parseField(given: string): Field {
  const [name = '', type = '', ...modifiers] = given.split(':');
  checkName(name);
  if (type === '' || type === 'optional')
    throw fieldError(`The field "${name}" has no type.`, `Write it as ${name}:string, or with another type.`);
  if (modifiers.length > 0 && modifiers.join(':') !== 'optional') {
    const cure = didYouMean(modifiers.join(':'), ['optional']) ?? 'Only :optional may follow the type.';
    throw fieldError(`${describeValue(given)} has an unknown ending.`, cure);
  }
  const kind = type.includes(',') ? 'choice' : (TYPES.find((each) => each === type) ?? 'reference');
  if (/password$/i.test(name) && (kind === 'string' || kind === 'text')) {
    throw fieldError(
      `The field "${name}" would store and show a password as plain text.`,
      'For accounts, run `belfry make auth`. Otherwise choose another name.',
    );
  }
  const { dashed, pascal, title } = parseName(name);
  return {
    name,
    dashed,
    pascal,
    label: kind === 'reference' ? title.replace(/ id$/, '') : title,
    kind,
    type,
    choices: kind === 'choice' ? parseChoices(name, type) : [],
    // A checkbox may always be left empty.
    isOptional: modifiers.length > 0 && kind !== 'boolean',
  };
}

function checkName(name: string): void {
  if (!/^[a-z][a-z\d]*(?:_[a-z\d]+)*$/i.test(name) || name.length > MAX_NAME_LENGTH) {
    throw fieldError(
      `${describeValue(name)} cannot be the name of a field.`,
      `Use up to ${MAX_NAME_LENGTH} ASCII letters and digits, a letter first: dueDate or due_date.`,
    );
  }
  const reason = reasonToReserve(name);
  if (reason) throw fieldError(`The field name "${name}" is reserved: ${reason}.`, 'Leave it out, or rename it.');
}

function reasonToReserve(name: string): string | undefined {
  const letters = wordsOf(name).join('');
  if (letters === 'id') return 'every record gets an id';
  if (letters === 'ownerid') return '--owned adds it';
  if (POSTGRES_COLUMNS.includes(name)) return 'PostgreSQL has such a column in every table';
  return name in Object.prototype || name === 'prototype' ? 'JavaScript uses it for objects' : undefined;
}

function parseChoices(name: string, list: string): string[] {
  const choices = list.split(',');
  for (const [index, choice] of choices.entries()) {
    if (!CHOICE.test(choice)) {
      throw fieldError(
        `${describeValue(choice)} cannot be a choice of the field "${name}".`,
        'Use up to 64 letters, digits and dashes for each, and no spaces around the commas: status:open,closed.',
      );
    }
    if (choices.indexOf(choice) !== index)
      throw fieldError(`The field "${name}" has the choice "${choice}" twice.`, 'Remove one.');
  }
  return choices;
}
