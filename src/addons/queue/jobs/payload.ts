import { BelfryError } from '../../../index.ts';

const VERSION = 1;

type Path = (string | number)[];

export interface Payload {
  readonly id: string;
  readonly listener: string;
  readonly event: string;
  readonly params: unknown;
  readonly headers: Record<string, string>;
}

/** A job in its stored form. Only the process that runs the job decodes the payload. */
export interface Job {
  readonly id: string;
  readonly listener: string;
  readonly payload: string;
}

/** Encodes a payload as JSON. The paths of Dates are listed separately, so that no string is mistaken for a Date. */
export function encodePayload(payload: Payload): string {
  const dates: Path[] = [];
  const refuse = (path: Path, what: string): never => {
    const problem = `"${payload.event}" cannot be queued for "${payload.listener}": ${fieldName(path)} is ${what}.`;
    throw new BelfryError('BELFRY_QUEUE_PARAMS', problem, {
      hint: 'Pass text, finite numbers, booleans, null, Dates, and lists and plain objects of these. For the rest, pass an id.',
    });
  };
  const visit = (value: unknown, path: Path, ancestors: Set<object>): void => {
    if (value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value)) return;
    if (typeof value === 'number' || value === undefined) return refuse(path, String(value));
    if (typeof value !== 'object') return refuse(path, `a ${typeof value}`);
    if (value instanceof Date)
      return Number.isNaN(value.getTime()) ? refuse(path, 'an invalid Date') : void dates.push(path);
    if (ancestors.has(value)) return refuse(path, 'an object that contains itself');
    const prototype: unknown = Object.getPrototypeOf(value);
    if (!Array.isArray(value) && !isPlain(prototype))
      return refuse(path, `an instance of ${value.constructor?.name || 'a class'}`);
    ancestors.add(value);
    // An undefined property can be left out safely. An undefined array item would become null, so it is refused.
    const entries = Array.isArray(value)
      ? value.entries()
      : Object.entries(value).filter(([, each]) => each !== undefined);
    for (const [key, each] of entries) visit(each, [...path, key], ancestors);
    ancestors.delete(value);
  };
  visit(payload.params, [], new Set());
  return JSON.stringify({ version: VERSION, ...payload, dates });
}

export function decodePayload(text: string): Payload {
  const stored = parse(text);
  if (stored?.version !== VERSION) {
    const found = stored?.version === undefined ? 'no version' : `the version ${JSON.stringify(stored.version)}`;
    throw new BelfryError('BELFRY_QUEUE_VERSION', `A job's payload has ${found}, and this Belfry reads ${VERSION}.`, {
      hint: 'The job is kept. Update Belfry in this process, and run: belfry queue:retry',
    });
  }
  for (const path of stored.dates) {
    let [parent, key]: [Record<string | number, unknown>, string | number] = [stored as never, 'params'];
    for (const next of path) [parent, key] = [(Object.hasOwn(parent, key) ? parent[key] : {}) as never, next];
    if (Object.hasOwn(parent, key)) parent[key] = new Date(parent[key] as string);
  }
  return stored;
}

function parse(text: string): (Payload & { version: unknown; dates: Path[] }) | undefined {
  try {
    return JSON.parse(text) as ReturnType<typeof parse>;
  } catch {
    return undefined;
  }
}

/** Also accepts a parsed query or form, whose prototype is an empty object without a prototype. */
function isPlain(prototype: unknown): boolean {
  if (prototype === null || prototype === Object.prototype) return true;
  return Reflect.ownKeys(prototype as object).length === 0 && Object.getPrototypeOf(prototype) === null;
}

function fieldName(path: Path): string {
  const step = (key: string | number): string =>
    typeof key === 'string' && /^[a-z_$][\w$]*$/i.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
  return `params${path.map(step).join('')}`;
}
