import { didYouMean } from '../../../errors/index.ts';
import { wordsOf } from '../names.ts';
import { type ProjectLayout, textOf } from '../project-layout.ts';
import { type Field, fieldError, TYPES } from './fields.ts';
import { hasFile, type KnownTable } from './known-tables.ts';
import { pluralOf } from './plurals.ts';
import type { ResourceNames } from './resource-names.ts';

/** The resource that a field refers to. */
export interface Target {
  readonly table: string;
  readonly module: string;
  readonly isOwned: boolean;
  readonly labelColumn: string;
  /** The route of a record's page, if it has one. */
  readonly showRoute: string | undefined;
  /** The function with which tests add a record, and its file. */
  readonly factory: { readonly name: string; readonly file: string } | undefined;
}

/** What other tools call these types. */
const OTHER_NAMES: Readonly<Record<string, string>> = {
  bool: 'boolean',
  datetime: 'date',
  decimal: 'money',
  float: 'money',
  image: 'file',
  int: 'integer',
  number: 'integer',
  varchar: 'string',
};

/** Finds the resource that a field's type names. `own` is the one that is being written. */
export function targetOf(
  project: ProjectLayout,
  tables: readonly KnownTable[],
  field: Field,
  own: { names: ResourceNames; target: Target },
): Target {
  const words = wordsOf(field.type);
  const dashed = words.join('-');
  if (dashed === own.names.dashed) {
    if (field.isOptional) return own.target;
    throw fieldError(
      `The first ${own.names.words} would have none to refer to.`,
      `Write ${field.name}:${field.type}:optional.`,
    );
  }
  const usual = [...words.slice(0, -1), pluralOf(words.at(-1)!)].join('_');
  const table =
    tables.find(({ name }) => name === usual) ??
    tables.find(({ name, module }) => name === module.name.replaceAll('-', '_') && singularOf(module.text) === dashed);
  if (!table) throw unknownTypeError(field, tables);
  checkTable(field, table, own.target.isOwned);

  const module = table.module.name;
  const file = `test/${module}/add-${dashed}.ts`;
  const name = hasFile(project, file) ? /^export async function (\w+)/m.exec(textOf(project, file))?.[1] : undefined;
  return {
    table: table.name,
    module,
    isOwned: table.isOwned,
    labelColumn: table.labelColumn ?? 'id',
    showRoute: new RegExp(`\\b${module}'?: route\\.resource\\(`).test(table.module.text) ? `${module}/show` : undefined,
    factory: name === undefined ? undefined : { name, file },
  };
}

function checkTable({ name, type }: Field, table: KnownTable, isOwned: boolean): void {
  if (table.name === 'users') {
    throw fieldError(
      `The field "${name}" would show every user's email address in its list of choices.`,
      'To give each record to the user who creates it, leave the field out and add --owned.',
    );
  }
  if (!table.hasIntegerId)
    throw fieldError(`The table ${table.name} has no integer id for "${name}" to refer to.`, 'Use another type.');
  if (table.isOwned && !isOwned) {
    throw fieldError(
      `Each ${type} is private to its owner, but the field "${name}" would show them to everyone.`,
      'Add --owned.',
    );
  }
}

/** A generated module has its resource's name in its events. */
function singularOf(moduleText: string): string | undefined {
  return /['"]([\w-]+)\.created['"]/.exec(moduleText)?.[1];
}

function unknownTypeError({ name, type }: Field, tables: readonly KnownTable[]): Error {
  const resources = tables.flatMap(({ module }) => singularOf(module.text) ?? []);
  const known = Object.hasOwn(OTHER_NAMES, type) ? `Did you mean "${OTHER_NAMES[type]}"?` : undefined;
  // Without this, a resource that is still missing, such as `customer`, would pass for a typo of `integer`.
  const similar = [...TYPES, ...resources].filter((each) => each[0] === type[0]!.toLowerCase());
  const guess = known ?? didYouMean(type, similar);
  return fieldError(
    `The field "${name}" has the type ${JSON.stringify(type)}, but there is no such type or resource.`,
    `${guess ?? ''}\nThe types are ${TYPES.join(', ')}, and a list of choices such as open,closed.\n` +
      'To refer to another resource, write that one first with `belfry make resource`.',
  );
}
