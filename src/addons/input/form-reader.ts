import { HttpError } from '../../index.ts';
import { isBlank, readBlank, tryValue } from './blank-fields.ts';
import { isIndex, memberName, type NameLimits, splitName } from './field-names.ts';
import { ANY, type FieldType, has, isOnly, type ObjectVariant, unionOf, variantsOf } from './field-types/field-type.ts';
import { type Fields, hasFields } from './fields.ts';

export interface ReaderOptions {
  readonly limits: NameLimits;
  /** Set for `Input.form`: the values of the record that is being edited, by field name. It may be empty. */
  readonly initial?: ReadonlyMap<string, unknown> | undefined;
}

/** What was sent for one field: a value under its own name, and members under longer names. */
interface Sent {
  value?: unknown;
  members?: Map<string, unknown>;
}

/** Where a field is: its name in the form, and its path in the value that the schema receives. */
interface Place {
  readonly name: string;
  readonly path: readonly string[];
}

/** Converts the flat text fields of one form or query to the objects, lists and absent values that a schema expects. */
export class FormReader {
  readonly #limits: NameLimits;
  readonly #initial: ReaderOptions['initial'];
  /** The index that each list item had in the form, by its path. They differ if the form's indexes have gaps. */
  readonly #sentIndexes = new Map<string, string>();

  constructor({ limits, initial }: ReaderOptions) {
    this.#limits = limits;
    this.#initial = initial;
  }

  read(fields: Fields, type: FieldType): Promise<Fields> {
    return this.#object(new Map(Object.entries(fields)), type, { name: '', path: [] });
  }

  /** Converts the dotted path of a schema's error to the indexes that the form used. */
  sentPath(path: string): string {
    if (this.#sentIndexes.size === 0) return path;
    const keys = path.split('.', this.#limits.jsonDepth + 1);
    const sent = keys.map((key, at) => this.#sentIndexes.get(keys.slice(0, at + 1).join('.')) ?? key);
    return sent.join('.') + path.slice(keys.join('.').length);
  }

  async #field(sent: Sent, type: FieldType, place: Place): Promise<unknown> {
    const { value, members } = sent;
    if (members === undefined) {
      if (value === undefined) return this.#missing(type, place);
      // A plugin's form parser may have nested the fields already.
      if (hasFields(value) && has(type, 'object')) return this.#object(new Map(Object.entries(value)), type, place);
      if (Array.isArray(value) && has(type, 'list')) return this.#list(sent, type, place);
      // A hidden field before a checkbox of the same name holds the value for "not ticked".
      if (Array.isArray(value) && isOnly(type, 'checkbox')) return this.#field({ value: value.at(-1) }, type, place);
      if (isBlank(value)) return this.#blank(value, type, place);
      return isOnly(type, 'list') ? this.#list(sent, type, place) : this.#withInitialLineBreaks(value, place);
    }
    const hasIndexes = [...members.keys()].every((name) => /^\d*(?:\[|$)/.test(name));
    if (hasIndexes && (has(type, 'list') || !has(type, 'object'))) return this.#list(sent, type, place);
    const object = await this.#object(members, type, place);
    // Like any name that is sent twice, `a=1&a[b]=2` is a list, which a schema for an object refuses.
    if (value !== undefined && !isBlank(value)) return [value, object];
    const isUnused = (type.optional || type.nullable) && [...members.values()].flat().every(isBlank);
    if (!isUnused || type.schema === undefined) return object;
    const isEmpty = Object.keys(object).length === 0;
    if (!isEmpty && this.#initial?.get(place.name) !== null && !(await tryValue(type.schema, object))?.issues)
      return object;
    return type.optional ? this.#missing(type, place) : null;
  }

  async #object(fields: ReadonlyMap<string, unknown>, type: FieldType, place: Place): Promise<Fields> {
    const objects = matchingObjects(type, fields);
    const sent = new Map<string, Sent>();
    for (const [name, value] of fields) {
      const parts = splitName(name);
      const isNested = parts !== undefined && expectsNested(objects, name, parts[0], place.path.length === 0);
      add(sent, isNested ? parts : [name], value);
    }
    if (objects.length === 1) for (const key of objects[0]!.members.keys()) if (!sent.has(key)) sent.set(key, {});

    const entries: [string, unknown][] = [];
    for (const [key, each] of sent) {
      const member = { name: memberName(place.name, key), path: [...place.path, key] };
      const value = await this.#field(
        each,
        declaredType(objects, key) ?? omittable(restType(objects) ?? ANY, each),
        member,
      );
      if (value !== undefined && key !== '__proto__') entries.push([key, value]);
    }
    return Object.fromEntries(entries);
  }

  /** Gaps between the indexes are closed, because a script may have removed a row. A tuple keeps them. */
  async #list({ value, members }: Sent, type: FieldType, place: Place): Promise<unknown[]> {
    const lists = variantsOf(type, 'list');
    const isTuple = lists.some((list) => list.isTuple);
    const rows = this.#rows(members ?? new Map(), place);
    const values = value === undefined || isBlank(value) ? [] : [value].flat();
    const next = (rows.at(-1)?.[0] ?? -1) + 1;
    rows.push(...values.map((each, at): [number, Sent] => [next + at, { value: each }]));

    const items: unknown[] = [];
    for (const [index, sent] of rows) {
      const position = isTuple ? index : items.length;
      const path = [...place.path, String(position)];
      const itemType = lists.length > 0 ? unionOf(lists.map((list) => list.item(position))) : ANY;
      const item = await this.#field(sent, isTuple ? itemType : omittable(itemType, sent), {
        name: memberName(place.name, index),
        path,
      });
      if (item === undefined) continue;
      items[position] = item;
      if (position !== index) this.#sentIndexes.set(path.join('.'), String(index));
    }
    return Array.from(items);
  }

  /** Groups a list's fields by index, in order. With empty brackets, as in `items[][qty]`, each value starts a row. */
  #rows(members: ReadonlyMap<string, unknown>, place: Place): [number, Sent][] {
    const rows = new Map<number, Sent>();
    const counts = new Set<number>();
    for (const [name, value] of members) {
      const [key, rest] = splitName(name) ?? [name];
      if (!isIndex(key)) {
        const values = [value].flat();
        counts.add(values.length);
        for (const [index, each] of values.entries()) add(rows, [index, rest], each);
      } else if (Number(key) < this.#limits.fields) add(rows, [Number(key), rest], value);
      else throw new HttpError(400, `An index in the list "${place.name}" is not below ${this.#limits.fields}.`);
    }
    if (counts.size > 1)
      throw new HttpError(400, `The rows of the list "${place.name}" have different fields, so they need indexes.`);
    return [...rows].sort(([a], [b]) => a - b);
  }

  async #blank(text: string, type: FieldType, place: Place): Promise<unknown> {
    if (type.nullable && this.#initial?.get(place.name) === null) return null;
    const value = await readBlank(text, type);
    return value === undefined ? this.#missing(type, place, true) : value;
  }

  /** A browser sends nothing for a checkbox that is not ticked, or for a list in which nothing is chosen. */
  async #missing(type: FieldType, place: Place, wasBlank = false): Promise<unknown> {
    if (this.#initial === undefined && !wasBlank) return undefined;
    const initial = this.#initial?.get(place.name);
    if (initial === null && type.nullable) return null;
    const wasEmpty = initial === false || (Array.isArray(initial) && initial.length === 0);
    if (type.optional && !wasEmpty) return undefined;
    if (isOnly(type, 'checkbox')) return variantsOf(type, 'checkbox')[0]!.unticked;
    if (isOnly(type, 'list')) return [];
    if (!isOnly(type, 'object') || type.nullable || place.path.length >= this.#limits.jsonDepth) return undefined;
    const object = await this.#object(new Map(), type, place);
    return Object.keys(object).length > 0 || variantsOf(type, 'object')[0]!.rest ? object : undefined;
  }

  /** A browser sends every line break as CR LF. If that is the only change to the text, the record keeps its own. */
  #withInitialLineBreaks(value: unknown, { name }: Place): unknown {
    const initial = this.#initial?.get(name);
    return typeof initial === 'string' && value === initial.replaceAll(/\r\n?|\n/g, '\r\n') ? initial : value;
  }
}

function add<Key>(fields: Map<Key, Sent>, [key, rest]: readonly [Key, (string | undefined)?], value: unknown): void {
  let sent = fields.get(key);
  if (sent === undefined) fields.set(key, (sent = {}));
  if (rest === undefined) sent.value = value;
  else (sent.members ??= new Map()).set(rest, value);
}

/** No single item of a list or entry of a record is required, so a blank one is read like an optional field. */
function omittable(type: FieldType, { value, members }: Sent): FieldType {
  return members === undefined && isBlank(value) && !type.nullable ? { ...type, optional: true } : type;
}

/** In a union of objects, returns those whose literal members match the fields, such as `type=card`. */
function matchingObjects(type: FieldType, fields: ReadonlyMap<string, unknown>): ObjectVariant[] {
  const objects = variantsOf(type, 'object');
  if (objects.length < 2) return objects;
  const matching = objects.filter(({ members }) =>
    [...members].every(([key, typeOf]) => {
      const value = fields.get(key);
      if (value === undefined || isBlank(value)) return true;
      return typeOf().variants.some((variant) => variant.kind !== 'choice' || variant.values.includes(value));
    }),
  );
  return matching.length > 0 ? matching : objects;
}

function declaredType(objects: readonly ObjectVariant[], key: string): FieldType | undefined {
  const types = objects.flatMap(({ members }) => members.get(key)?.() ?? []);
  return types.length > 0 ? unionOf(types) : undefined;
}

function restType(objects: readonly ObjectVariant[]): FieldType | undefined {
  const types = objects.flatMap(({ rest }) => rest?.() ?? []);
  return types.length > 0 ? unionOf(types) : undefined;
}

/** Whether `name`, such as `user[name]`, is a member of `key`. If not, the whole name is one key. */
function expectsNested(objects: readonly ObjectVariant[], name: string, key: string, isTopLevel: boolean): boolean {
  if (key === '' || objects.some(({ members }) => members.has(name))) return false;
  const declared = declaredType(objects, key);
  if (declared) return has(declared, 'object', 'list', 'any');
  // A record or a loose object at the top level accepts the flat name, so it keeps it.
  const rest = restType(objects);
  return isTopLevel ? rest !== undefined && isOnly(rest, 'object', 'list') : has(rest ?? ANY, 'object', 'list', 'any');
}
