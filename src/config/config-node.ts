import { BelfryError } from '../errors/index.ts';
import { variableAt } from './env-reference.ts';
import { type ConfigSource, describeSource, isPlainObject } from './source.ts';
import { joinKey, kindOf } from './messages.ts';

/** The value that one source has at one key. */
interface Layer {
  source: ConfigSource;
  value: unknown;
  outer?: Layer;
}

type Path = readonly PropertyKey[];
type Data = Record<PropertyKey, unknown>;

const MAX_DEPTH = 200;

/** The value of a key that is only declared. It is an empty list, and any value from another source overrides it. */
export const NO_VALUE: readonly never[] = Object.freeze([]);

/** These keys of an entry hold classes and callbacks, which are not methods of the entry. */
const NOT_METHODS = new Set(['listener', 'guard', 'target', 'token']);

/**
 * One key of the merged configuration, with the sources that contribute to it. The merging rules are only in this
 * class, so the merged value and its explanation cannot disagree. The keys below it are read lazily.
 */
export class ConfigNode {
  /** List positions are numbers. */
  readonly path: Path;
  /** A `value` is used as it is. It is never copied, frozen or traversed. */
  readonly kind: 'map' | 'list' | 'value';
  readonly #layers: readonly Layer[];

  static root(sources: readonly ConfigSource[]): ConfigNode {
    for (const source of sources) {
      if (isPlainObject(source.config)) continue;
      throw new BelfryError(
        'BELFRY_INVALID_CONFIG',
        `The configuration from ${describeSource(source)} must be a map of keys, but is ${kindOf(source.config)}.`,
      );
    }
    return new ConfigNode(
      [],
      sources.map((source) => ({ source, value: source.config })),
    );
  }

  private constructor(path: Path, given: readonly Layer[]) {
    this.path = path;
    const withValue = given.filter((layer) => layer.value !== NO_VALUE);
    const layers = withValue.length > 0 ? withValue : given;
    const kind = path.length === 0 ? 'map' : kindOfData(layers.at(-1)!.value);
    const replaced = layers.findLastIndex((layer) => kindOfData(layer.value) !== kind);
    this.#layers = layers.slice(kind === 'value' ? -1 : replaced + 1);
    this.kind = kind !== 'value' && this.#layers.length === 1 && keepsIdentity(path, this.#layers[0]!) ? 'value' : kind;
    if (this.kind !== 'value') for (const layer of this.#layers) this.#checkNesting(layer);
  }

  /** The path as a user would write it. */
  get key(): string {
    return this.path.reduce<string>(joinKey, '');
  }

  get sources(): ConfigSource[] {
    return this.#layers.map((layer) => layer.source);
  }

  /** The value from the last source, unchanged. */
  get lastValue(): unknown {
    return this.#layers.at(-1)?.value;
  }

  /** The name of the environment variable that `!env` has read for this key, or for the list that it is in. */
  get variable(): string | undefined {
    let layer = this.#layers.at(-1);
    for (const key of this.path.toReversed()) {
      const name = variableAt(layer!.outer!.value as object, typeof key === 'number' ? layer!.value : key);
      if (name !== undefined) return name;
      layer = layer!.outer;
    }
    return undefined;
  }

  children(): ConfigNode[] {
    if (this.kind === 'value') return [];
    if (this.kind === 'list') {
      return this.#layers
        .flatMap((outer) => Array.from(outer.value as unknown[], (value) => ({ source: outer.source, value, outer })))
        .map((item, index) => new ConfigNode([...this.path, index], [item]));
    }
    const byKey = new Map<PropertyKey, Layer[]>();
    for (const outer of this.#layers) {
      for (const key of Reflect.ownKeys(outer.value as Data)) {
        const layer = this.#layerAt(outer, key);
        if (!layer) continue;
        if (!byKey.has(key)) byKey.set(key, []);
        byKey.get(key)!.push(layer);
      }
    }
    return Array.from(byKey, ([key, layers]) => new ConfigNode([...this.path, key], layers));
  }

  child(key: string): ConfigNode | undefined {
    if (this.kind === 'map') {
      const layers = this.#layers.flatMap((outer) => this.#layerAt(outer, key) ?? []);
      return layers.length > 0 ? new ConfigNode([...this.path, key], layers) : undefined;
    }
    if (this.kind === 'value' || !/^\d+$/.test(key)) return undefined;
    let index = Number(key);
    for (const outer of this.#layers) {
      const items = outer.value as unknown[];
      if (index < items.length) {
        return new ConfigNode([...this.path, Number(key)], [{ source: outer.source, value: items[index], outer }]);
      }
      index -= items.length;
    }
    return undefined;
  }

  /** `undefined` means "not set", except inside a list item, which is kept whole (`useValue: undefined`). */
  #layerAt(outer: Layer, key: PropertyKey): Layer | undefined {
    if (!Object.prototype.propertyIsEnumerable.call(outer.value, key)) return undefined;
    const value = (outer.value as Data)[key];
    if (value === undefined && !this.path.some((step) => typeof step === 'number')) return undefined;
    return { source: outer.source, value, outer };
  }

  #checkNesting(layer: Layer): void {
    for (let outer = layer.outer; outer; outer = outer.outer) {
      if (outer.value !== layer.value) continue;
      throw new BelfryError('BELFRY_CONFIG_CYCLE', `${this.key} (${describeSource(layer.source)}) contains itself.`, {
        hint: 'Configuration is copied, so it cannot be circular. Provide such an object as a service, with useValue.',
      });
    }
    if (this.path.length > MAX_DEPTH) {
      throw new BelfryError(
        'BELFRY_INVALID_CONFIG',
        `${joinKey('', this.path[0]!)} (${describeSource(layer.source)}) is nested more than ${MAX_DEPTH} levels deep.`,
      );
    }
  }
}

function kindOfData(value: unknown): ConfigNode['kind'] {
  if (Array.isArray(value)) return 'list';
  return isPlainObject(value) ? 'map' : 'value';
}

/** Whether a plain object must be kept by reference, because its owner relies on its identity and state. */
function keepsIdentity(path: Path, { value, outer }: Layer): boolean {
  const [section, second, third] = path;
  const key = path.at(-1);
  if ((key === 'token' || key === 'useValue') && Object.hasOwn(outer!.value as Data, 'token')) return true;
  if (section === 'listeners' && typeof second === 'number') {
    return path.length === 2 ? hasMethods(value) : path.length === 3 && (third === 'listener' || third === 'guard');
  }
  if (path.length !== 3 || typeof third !== 'number') return false;
  if (section === 'http') return second === 'plugins';
  return (
    section === 'serviceManager' && (second === 'abstractFactories' || second === 'delegators') && hasMethods(value)
  );
}

function hasMethods(item: unknown): boolean {
  return (
    isPlainObject(item) && Object.keys(item).some((key) => !NOT_METHODS.has(key) && typeof item[key] === 'function')
  );
}
