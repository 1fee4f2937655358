import { BelfryError } from '../../../errors/index.ts';
import { moduleWithRoute, nameTakenError } from '../plans.ts';
import { configMentions, layoutFileOf, type ProjectLayout } from '../project-layout.ts';
import { assertNotExists } from '../write-files.ts';
import { type Field, fieldError, parseFields } from './fields.ts';
import { knownTables, type KnownTable } from './known-tables.ts';
import { type Target, targetOf } from './references.ts';
import { type ResourceNames, resourceNames } from './resource-names.ts';

export interface ResourceOptions {
  readonly owned?: boolean;
  readonly api?: boolean;
  readonly plural?: string;
}

export interface ResourceField extends Field {
  readonly target?: Target;
}

/** A resource that can be written into this application. */
export interface Resource extends ResourceNames {
  readonly fields: readonly ResourceField[];
  /** The field that names a record for people, if there is one. */
  readonly labelField: Field | undefined;
  readonly isOwned: boolean;
  readonly isApi: boolean;
  /** `/tickets` or `/api/tickets` */
  readonly path: string;
  /** The modules of the tables that it refers to. */
  readonly neededModules: readonly string[];
}

/** With a field's name and a suffix, it must fit the 63 characters that PostgreSQL allows for an index. */
const MAX_TABLE_LENGTH = 26;

/** Reads the arguments of `make resource`, and refuses what would not work in this application. */
export function describeResource(
  project: ProjectLayout,
  name: string,
  fieldArguments: readonly string[],
  options: ResourceOptions,
): Resource {
  if (name.includes(':'))
    throw fieldError('The resource has no name.', `Put it first, as in \`make resource ticket ${name}\`.`);
  const names = resourceNames(name, options.plural);
  const parsed = parseFields(fieldArguments);
  const isOwned = options.owned === true;
  // An application without a layout has no pages.
  const isApi = options.api === true || layoutFileOf(project) === undefined;
  const path = `${isApi ? '/api' : ''}/${names.module}`;
  const tables = knownTables(project);
  assertFreeNames(project, tables, names, path);
  const accounts = isOwned ? [accountsModule(project, tables)] : [];

  const labelField = parsed.find(({ kind, isOptional }) => kind === 'string' && !isOptional);
  const target: Target = {
    table: names.table,
    module: names.module,
    isOwned,
    labelColumn: labelField?.name ?? 'id',
    showRoute: `${names.module}/show`,
    factory: undefined,
  };
  const fields: ResourceField[] = parsed.map((field) => {
    if (field.kind !== 'reference') return field;
    // A query uses the field's name for the table that it joins.
    if (field.name.toLowerCase() === names.table)
      throw fieldError(`The field "${field.name}" has the name of its own table.`, 'Choose another name.');
    return { ...field, target: targetOf(project, tables, field, { names, target }) };
  });
  const modules = new Set([...accounts, ...fields.flatMap((field) => field.target?.module ?? [])]);
  modules.delete(names.module);
  return { ...names, fields, labelField, isOwned, isApi, path, neededModules: [...modules] };
}

function assertFreeNames(
  project: ProjectLayout,
  tables: readonly KnownTable[],
  { table, module, dashed }: ResourceNames,
  path: string,
): void {
  if (table.length > MAX_TABLE_LENGTH || /^(?:belfry|sqlite|pg)_/.test(table)) {
    throw new BelfryError('BELFRY_INVALID_NAME', `"${table}" cannot be the name of a resource's table.`, {
      hint: `Use up to ${MAX_TABLE_LENGTH} characters, and do not start with belfry, sqlite or pg.`,
    });
  }
  assertNotExists(project.root, `modules/${module}`);
  const creator = tables.find((each) => each.name === table);
  if (creator) throw nameTakenError(`The module ${creator.module.name} has a table ${table}`);
  const router = moduleWithRoute(project, path);
  if (router) throw nameTakenError(`${router.file} has a route for ${path}`);
  // Routes with the same name are merged, so the new route would replace an existing one.
  const route = path.slice(1).replace('/', '-');
  if (configMentions(project, new RegExp(`(?<![\\w.-])${route}['"]?:\\s*(?:route\\.|\\{\\s*(?:type|route):)`)))
    throw nameTakenError(`There is a route named ${route}`);
  if (configMentions(project, new RegExp(`['"]${dashed}\\.(?:created|updated|deleted|manage)['"]:`)))
    throw nameTakenError(`An event or a policy has one of the names that a resource ${dashed} needs`);
  // The new module would replace the roles that an existing rule requires.
  if (configMentions(project, new RegExp(`\\bresources['"]?:\\s*\\{[^}]*(?<![\\w.-])${module}['"]?:`)))
    throw nameTakenError(`auth.resources has the name ${module}`);
}

function accountsModule(project: ProjectLayout, tables: readonly KnownTable[]): string {
  const users = tables.find(({ name, hasIntegerId }) => name === 'users' && hasIntegerId);
  if (users && configMentions(project, /\bUserProvider\b/)) return users.module.name;
  throw new BelfryError('BELFRY_NO_ACCOUNTS', '--owned needs accounts, and this application has none.', {
    hint: 'Nothing was changed. Run `belfry make auth` first. Accounts of your own need a UserProvider, and a table `users` with an integer id.',
  });
}
