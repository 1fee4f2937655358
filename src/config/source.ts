/** One contribution to the configuration. With neither `module` nor `file`, it is the application's options. */
export interface ConfigSource {
  module?: string;
  file?: string;
  config: Record<string, unknown>;
}

/** Names a source in a message: "module shop", a file's path, or "the application's options". */
export function describeSource(source: ConfigSource): string {
  if (source.module !== undefined) return `module ${source.module}`;
  return source.file ?? "the application's options";
}

/** Whether a value is a plain object, and not an array, a function or an instance of a class. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}
