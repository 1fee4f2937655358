/** The value of `!env NAME` or `!env [NAME, default]` in a parsed YAML file, until the variable is read. */
export class EnvReference {
  readonly name: string;
  readonly line: number;
  /** `undefined` if there is no default. */
  readonly fallback: unknown;

  constructor(name: string, line: number, fallback: unknown) {
    this.name = name;
    this.line = line;
    this.fallback = fallback;
  }
}

/** For each map, its keys that came from a variable, with the variable's name. For a list, the items stand for the keys. */
const variableNames = new WeakMap<object, Map<unknown, string>>();

export function noteVariable(container: object, key: unknown, name: string): void {
  variableNames.set(container, (variableNames.get(container) ?? new Map<unknown, string>()).set(key, name));
}

export function variableAt(container: object, key: unknown): string | undefined {
  return variableNames.get(container)?.get(key);
}
