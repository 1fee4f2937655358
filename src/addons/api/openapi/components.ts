import { isDeepStrictEqual } from 'node:util';
import type { StandardSchemaV1 } from '@standard-schema/spec';
import { COMPONENT, type JsonSchema, mapSchemas } from './document.ts';
import { type Direction, toJsonSchema } from './to-json-schema.ts';

const ROOT = '#';
const LOCAL = '#/$defs/';
/** The names that libraries generate for recursive schemas. */
const GENERATED_NAME = /^(?:__schema|intersection|union)?\d+$/;

/** Collects the named and the recursive schemas of a document. */
export class Components {
  readonly #schemas = new Map<string, JsonSchema>();
  readonly #described = { input: new Map<object, JsonSchema>(), output: new Map<object, JsonSchema>() };

  get schemas(): Record<string, JsonSchema> {
    return Object.fromEntries([...this.#schemas].sort(([a], [b]) => (a < b ? -1 : 1)));
  }

  /** Returns the JSON Schema, with its definitions moved here. A recursive schema that has no name gets `fallbackName`. */
  async describe(schema: StandardSchemaV1, direction: Direction, fallbackName: string): Promise<JsonSchema> {
    let described = this.#described[direction].get(schema);
    described ??= this.add(await toJsonSchema(schema, direction), direction, fallbackName);
    this.#described[direction].set(schema, described);
    return described;
  }

  /** Like `describe`, for a JSON Schema. */
  add(whole: JsonSchema, direction: Direction, fallbackName: string): JsonSchema {
    const { $schema: _, $defs = {}, ...root } = whole;
    const definitions = new Map(Object.entries($defs).map(([name, each]) => [LOCAL + name, each]));
    const isRecursive = [root, ...definitions.values()].some((each) => this.some(each, ({ $ref }) => $ref === ROOT));
    if (isRecursive) definitions.set(ROOT, root);

    const attempts = new Map([...definitions.keys()].map((key) => [key, 0]));
    const nameOf = (key: string): string => candidateName(key, attempts.get(key)!, direction, fallbackName);
    const moved = (schema: JsonSchema): JsonSchema =>
      mapSchemas(schema, (each) => {
        if (each.$ref === undefined) return each;
        const key = definitions.has(each.$ref) ? each.$ref : unescapePointer(each.$ref);
        if (definitions.has(key)) return { ...each, $ref: COMPONENT + nameOf(key) };
        throw new Error(`The reference "${each.$ref}" leads to no definition`);
      });
    // A name can be shared only by equal schemas. Renaming one changes those that refer to it, so this repeats.
    for (;;) {
      const all = new Map(this.#schemas);
      const clash = [...definitions].find(([key, definition]) => {
        const schema = moved(definition);
        if (!all.has(nameOf(key))) all.set(nameOf(key), schema);
        return !isDeepStrictEqual(all.get(nameOf(key)), schema);
      });
      if (clash === undefined) break;
      attempts.set(clash[0], attempts.get(clash[0])! + 1);
    }
    for (const [key, definition] of definitions) this.#schemas.set(nameOf(key), moved(definition));
    return moved(isRecursive ? { $ref: ROOT } : root);
  }

  /** Follows references until it reaches a schema. */
  resolve(schema: JsonSchema): JsonSchema {
    const target = this.#targetOf(schema);
    return target === undefined ? schema : this.resolve(target);
  }

  /** Whether the schema, or one that it contains or refers to, passes the test. */
  some(schema: JsonSchema, test: (each: JsonSchema) => boolean, seen: Set<JsonSchema> = new Set()): boolean {
    if (seen.has(schema)) return false;
    seen.add(schema);
    let found = false;
    mapSchemas(schema, (each) => {
      const target = this.#targetOf(each);
      found ||= test(each) || (target !== undefined && this.some(target, test, seen));
      return each;
    });
    return found;
  }

  #targetOf({ $ref }: JsonSchema): JsonSchema | undefined {
    return $ref?.startsWith(COMPONENT) ? this.#schemas.get($ref.slice(COMPONENT.length)) : undefined;
  }
}

/** The first of several schemas with one name keeps it. The others are `NameInput` for a request, `Name2`, and so on. */
function candidateName(key: string, attempt: number, direction: Direction, fallbackName: string): string {
  const own = key.slice(LOCAL.length);
  const name = (key === ROOT || GENERATED_NAME.test(own) ? fallbackName : own).replaceAll(/[^\w.-]/g, '_');
  if (attempt === 0) return name;
  if (direction === 'output') return `${name}${attempt + 1}`;
  return `${name}Input${attempt === 1 ? '' : attempt}`;
}

function unescapePointer(pointer: string): string {
  return decodeURIComponent(pointer).replaceAll('~1', '/').replaceAll('~0', '~');
}
