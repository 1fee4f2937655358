%% const joins = isApi ? [] : references;
%% const column = (name) => `'${joins.length ? `${table}.` : ''}${name}'`;
%% const changes = files.length ? `${pascal}Changes` : `${pascal}Fields`;
%% const owner = references.some((field) => field.target.isOwned) ? 'ownerId: number' : '';
%% const booleans = ofKind('boolean');
%% const removals = files.filter((file) => file.isOptional);
%% const targets = [...new Map(references.map((field) => [field.target.table, field.target])).values()];
%% const allowed = (target) => `#${target.table.replace(/_(.)/g, (_, letter) => letter.toUpperCase())}Allowed`;
%% const call = (target) => `this.${allowed(target)}(${target.isOwned ? 'ownerId' : ''})`;
%% const offersChoices = joins.length > 0 && has('choice');
%% const types = [...new Set([type, changes, `${pascal}Fields`, `${pascal}Query`])].sort();
import { Application, HttpError, injectable } from 'belfry';
import { Database, isForeignKeyViolation } from 'belfry/db';
%% if (references.length) {
import type { z } from 'zod';
%% }
%% if (offersChoices) {
import { choices, {{types.map((name) => `type ${name}`).join(', ')}} } from '../schemas.ts';
%% } else {
import type { {{types.join(', ')}} } from '../schemas.ts';
%% }
%% if (files.length) {
import { {{pascal}}Files } from './{{dashed}}-files.ts';
%% }

/** Each change triggers its event in the same transaction, so a listener that throws undoes the change. */
@injectable()
export class {{service}} {
  constructor(
    private readonly application: Application,
    private readonly db: Database,
%% if (files.length) {
    private readonly files: {{pascal}}Files,
%% }
  ) {}

  /** Returns one page, with the newest first. */
  async list(query: {{pascal}}Query{{isOwned ? ', ownerId: number' : ''}}) {
    const all = this.#select(){{isOwned ? `.where(${column('ownerId')}, '=', ownerId)` : ''}}.orderBy({{column('id')}}, 'desc');
%% if (searched.length) {
    const found = this.db.search(all, [{{searched.map((field) => column(field.name)).join(', ')}}], query.q);
%% }
    {{booleans.length ? 'const page = await' : 'return'}} this.db.paginate({{searched.length ? 'found' : 'all'}}, query{{isApi ? '' : ", { pastEnd: 'last' }"}});
%% if (booleans.length) {
    return { ...page, items: page.items.map(withBooleans) };
%% }
  }

  async get(id: number) {
    const row = await this.#select().where({{column('id')}}, '=', id).executeTakeFirst();
    if (!row) throw new HttpError(404, 'There is no such {{words}}.');
    return {{booleans.length ? 'withBooleans(row)' : 'row'}};
  }

  /** Returns the id of the new {{words}}. */
  create(fields: {{pascal}}Fields{{isOwned ? ', ownerId: number' : ''}}): Promise<number> {
    return this.db.transaction().execute(async () => {
%% if (files.length) {
      const row = {
        ...fields,
%% if (isOwned) {
        ownerId,
%% }
%% for (const { name, isOptional } of files) {
        {{name}}: {{isOptional ? `fields.${name} && (await this.files.save(fields.${name}))` : `await this.files.save(fields.${name})`}},
%% }
      };
%% } else if (isOwned) {
      const row = { ...fields, ownerId };
%% }
      const { id } = await this.db.insertInto('{{table}}').values({{files.length || isOwned ? 'row' : 'fields'}}).returning('id').executeTakeFirstOrThrow();
      await this.application.events.trigger('{{dashed}}.created', this, { {{camel}}Id: id });
      return id;
    });
  }

  update({{one}}: {{type}}, {{removals.length ? `{ ${removals.map((file) => file.extraName).join(', ')}, ...fields }` : 'fields'}}: {{changes}}): Promise<void> {
    return this.db.transaction().execute(async () => {
%% if (files.length) {
      // A column that is `undefined` keeps its value.
      const row = {
        ...fields,
%% if (files.length === fields.length) {
        id: {{one}}.id,
%% }
%% for (const { name, isOptional, extraName } of files) {
        {{name}}: {{isOptional ? `fields.${name} ? await this.files.save(fields.${name}) : ${extraName} ? null : undefined` : `fields.${name} && (await this.files.save(fields.${name}))`}},
%% }
      };
%% }
      await this.db.updateTable('{{table}}').set({{files.length ? 'row' : 'fields'}}).where('id', '=', {{one}}.id).execute();
%% for (const { name } of files) {
      if (row.{{name}} !== undefined) this.files.remove({{one}}.{{name}});
%% }
      await this.application.events.trigger('{{dashed}}.updated', this, { {{camel}}Id: {{one}}.id });
    });
  }

  delete({{one}}: {{type}}): Promise<void> {
    return this.db.transaction().execute(async () => {
      try {
        await this.db.deleteFrom('{{table}}').where('id', '=', {{one}}.id).execute();
      } catch (error) {
        if (!isForeignKeyViolation(error)) throw error;
        throw new HttpError(409, 'This {{words}} cannot be deleted, because other records refer to it.');
      }
%% for (const { name } of files) {
      this.files.remove({{one}}.{{name}});
%% }
      await this.application.events.trigger('{{dashed}}.deleted', this, { {{camel}}Id: {{one}}.id });
    });
  }
%% if (joins.length) {

  /** Returns the options of the form's lists. */
  async choices({{owner}}) {
    return {
%% if (offersChoices) {
      ...choices,
%% }
%% for (const { name, target } of references) {
      {{name}}: await {{call(target)}}.orderBy('label').execute(),
%% }
    };
  }
%% }
%% if (references.length) {

  /** Adds to a schema the check that each reference names a record{{owner ? ' that this user may see' : ''}}. */
  checked<Schema extends z.ZodType<Pick<{{type}}, {{references.map((field) => `'${field.name}'`).join(' | ')}}>>>(schema: Schema{{owner && `, ${owner}`}}): Schema {
%% if (references.length === 1) {
    return schema.refine(
%% } else {
    return schema
%% }
%% for (const { name, label, target, isOptional } of references) {
%% const margin = references.length === 1 ? '' : '  ';
%% if (margin) {
      .refine(
%% }
      {{margin}}async (fields) =>{{isOptional ? `\n        ${margin}fields.${name} === null || ` : ' '}}{{call(target)}}.where('id', '=', fields.{{name}}).executeTakeFirst(),
      {{margin}}{ path: ['{{name}}'], error: 'There is no such {{label.toLowerCase()}}.' },
    {{margin}}){{name === references.at(-1).name ? ';' : ''}}
%% }
  }
%% for (const target of targets) {

  {{allowed(target)}}({{target.isOwned ? 'ownerId: number' : ''}}) {
    return this.db.selectFrom('{{target.table}}').select({{isApi ? "'id'" : `['id as value', '${target.labelColumn} as label']`}}){{target.isOwned ? ".where('ownerId', '=', ownerId)" : ''}};
  }
%% }
%% }

  #select() {
%% if (joins.length) {
    return this.db
      .selectFrom('{{table}}')
%% for (const { name, target, isOptional } of joins) {
      .{{isOptional ? 'left' : 'inner'}}Join('{{target.table}} as {{name}}', '{{name}}.id', '{{table}}.{{name}}')
%% }
      .selectAll('{{table}}')
      .select({{quotedList(joins.map(({ name, target, extraName }) => `${name}.${target.labelColumn} as ${extraName}`))}});
%% } else {
    return this.db.selectFrom('{{table}}').selectAll();
%% }
  }
}
%% if (booleans.length) {

/** SQLite and MariaDB return a boolean as 1 or 0. */
function withBooleans<Row extends {{type}}>(row: Row): Row {
  return { ...row, {{booleans.map(({ name }) => `${name}: Boolean(row.${name})`).join(', ')}} };
}
%% }
