import type { Resource, ResourceField } from './resource.ts';

/** The code for one field, in each place that names it. */
export interface FieldCode {
  /** Its schema in a form or a JSON body. */
  readonly schema: string;
  /** Its schema in a JSON response, if that differs. */
  readonly responseSchema: string | undefined;
  /** The arguments of `addColumn`. */
  readonly column: string;
  /** The options of the view helper `field`, with a leading comma. */
  readonly control: string;
  /** The template code that shows its value. */
  readonly display: string;
}

const COLUMN_TYPES = {
  string: 'varchar(255)',
  text: 'text',
  integer: 'integer',
  money: 'bigint',
  boolean: 'boolean',
  date: 'date',
  file: 'text',
  choice: 'varchar(64)',
  reference: 'integer',
};

export function codeOf(field: ResourceField, resource: Resource): FieldCode {
  const notNull = field.isOptional ? '' : ', (column) => column.notNull()';
  return {
    schema: resource.isApi ? jsonSchemaOf(field, resource) : formSchemaOf(field),
    responseSchema: responseSchemaOf(field, resource),
    column: `'${field.name}', '${COLUMN_TYPES[field.kind]}'${notNull}`,
    control: controlOf(field, resource),
    display: displayOf(field, resource),
  };
}

export function quotedList(items: readonly string[]): string {
  return `[${items.map((item) => `'${item}'`).join(', ')}]`;
}

function formSchemaOf({ kind, name, isOptional }: ResourceField): string {
  if (kind === 'file')
    return `z.instanceof(UploadedFile${isOptional ? ').optional()' : ", { error: 'Choose a file.' })"}`;
  const schema = {
    string: 'line',
    text: 'text',
    integer: 'integer',
    money: 'money',
    boolean: 'z.stringbool().default(false)',
    date: 'day',
    choice: `z.enum(choices.${name}, 'Choose one.')`,
    reference: 'reference',
  }[kind];
  return isOptional ? `optional(${schema})` : schema;
}

function jsonSchemaOf({ kind, choices, isOptional }: ResourceField, resource: Resource): string {
  if (kind === 'file') return `z.instanceof(UploadedFile)${isOptional ? '.optional()' : ''}`;
  const filled = isOptional ? '' : '.min(1)';
  const schema = {
    string: `z.string().trim()${filled}.max(255)`,
    text: `z.string().trim()${filled}.max(16_000)`,
    integer: 'integer',
    money: 'money',
    boolean: `${isMultipart(resource) ? 'boolean' : 'z.boolean()'}.default(false)`,
    date: 'day',
    choice: `z.enum(${quotedList(choices)})`,
    reference: 'integer',
  }[kind];
  return isOptional ? `${schema}.nullable().default(null)` : schema;
}

function responseSchemaOf({ kind, isOptional }: ResourceField, resource: Resource): string | undefined {
  const schemas: Partial<Record<ResourceField['kind'], string>> = {
    money: 'amount',
    file: 'z.string().transform(fileName).pipe(z.string())',
    ...(isMultipart(resource) && { boolean: 'z.boolean()' }),
  };
  return schemas[kind] && schemas[kind] + (isOptional ? '.nullable()' : '');
}

function isMultipart({ fields }: Resource): boolean {
  return fields.some(({ kind }) => kind === 'file');
}

function controlOf({ kind, name, label, isOptional }: ResourceField, { one }: Resource): string {
  const options = {
    string: ['maxlength: 255'],
    text: ['rows: 6'],
    integer: ["type: 'number'"],
    money: ["inputmode: 'decimal'"],
    boolean: ["type: 'checkbox'"],
    date: ["type: 'date'"],
    file: ["type: 'file'"],
    choice: [`options: it.choices.${name}`],
    reference: [`options: it.choices.${name}`, ...(/(?:Id|_id)$/.test(name) ? [`label: '${label}'`] : [])],
  }[kind];
  if (kind === 'file') {
    if (!isOptional) options.push(`required: !it.${one}`);
    options.push(`hint: keeps(it.${one}?.${name})`);
  } else if (!isOptional && kind !== 'boolean') options.push('required: true');
  return `, { ${options.join(', ')} }`;
}

function displayOf({ kind, name, dashed, isOptional, target }: ResourceField, { one, module }: Resource): string {
  const value = `${one}.${name}`;
  const link = (route: string, id: string, text: string): string =>
    `<a href="<%= url('${route}', { id: ${id} }) %>"><%= ${text} %></a>`;
  const orDash = (html: string): string => (isOptional ? `<% if (${value}) { %>${html}<% } else { %>–<% } %>` : html);
  const dash = isOptional ? " ?? '–'" : '';

  if (kind === 'boolean') return `<%= ${value} ? 'Yes' : 'No' %>`;
  if (kind === 'date') return orDash(`<time><%= ${value} %></time>`);
  if (kind === 'money') return `<%= ${isOptional ? `${value} === null ? '–' : ` : ''}(${value} / 100).toFixed(2) %>`;
  if (kind === 'file') return orDash(link(`${module}/download-${dashed}`, `${one}.id`, `${value}.split('/')[1]`));
  if (target?.showRoute) return orDash(link(target.showRoute, value, `${value}Label`));
  return `<%= ${value}${target ? 'Label' : ''}${dash} %>`;
}
