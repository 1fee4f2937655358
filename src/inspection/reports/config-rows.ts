import { explainConfig, isPlainObject } from '../../config/index.ts';
import { isSecretName } from '../../conventions/index.ts';
import { isClass } from '../../events/internal.ts';
import { type ApplicationParts, MASK, withoutSecrets } from '../../mvc/internal.ts';
import { DEFAULTS_SOURCE, unsetDefaults } from './config-defaults.ts';

/** One value of the merged configuration, in a form that JSON can hold, and the module or file that set it. */
export interface ConfigRow {
  readonly key: string;
  readonly value: unknown;
  readonly source: string;
  /** The environment variable that `!env` has read the value from. */
  readonly variable?: string;
}

type Path = readonly string[];

const MAX_DEPTH = 12;
const KEY_STEP = /\["((?:[^"\\]|\\.)*)"\]|[^.[\]]+/g;
const INLINE_SECRET = /(\b(?:password|pwd)\s*=\s*)(?:'[^']*'|[^\s;&]+)/gi;
/**
 * These sections hold the settings of a cookie or of the CSRF check. Only their keys with a secret's name are masked.
 */
const SETTINGS_OF = /^(?:cookie|csrf)$/;

/** The leaves of the configuration, or of the part under `key`, with secrets masked. The defaults come last. */
export function describeConfig(parts: ApplicationParts, key: string | undefined): ConfigRow[] {
  const rows = explainConfig([...parts.sources, ...unsetDefaults(parts)], key).map((row) => {
    const path = [...row.key.matchAll(KEY_STEP)].map(([step, quoted]) => quoted ?? step);
    return { ...row, value: shown(row.value, isSecretPath(path, parts.config) || isSecret(row.variable ?? ''), []) };
  });
  return rows.toSorted((a, b) => Number(a.source === DEFAULTS_SOURCE) - Number(b.source === DEFAULTS_SOURCE));
}

function isSecretPath(path: Path, config: object): boolean {
  const [section, list, index, member] = path;
  if (section === 'serviceManager' && member === 'token') return false;
  if (section === 'serviceManager' && member === 'useValue') {
    // The provider's token is the name of the value.
    const { token } = (config as Record<string, Record<string, { token: unknown }[]>>)[section]![list!]![
      Number(index)
    ]!;
    return isSecret(typeof token === 'symbol' ? (token.description ?? '') : typeof token === 'string' ? token : '');
  }
  // These are keyed by the names of routes, controllers and commands, such as `reset-password`.
  if (section === 'controllers' || section === 'commands') return false;
  const names = section === 'router' ? (path.includes('defaults') ? path.slice(path.indexOf('defaults')) : []) : path;
  return names.some((name, at) => isSecret(name) && !(SETTINGS_OF.test(name) && /\D/.test(names[at + 1] ?? '')));
}

function isSecret(name: string): boolean {
  return isSecretName(name, 'config');
}

/** Converts a value for display. An instance shows only its class, because its members may hold secrets. */
function shown(value: unknown, secret: boolean, outer: readonly unknown[]): unknown {
  if (typeof value === 'function') return `[${isClass(value) ? 'class' : 'function'} ${value.name || '(anonymous)'}]`;
  if (value == null || typeof value === 'boolean') return value ?? null;
  if (secret) return MASK;
  if (typeof value === 'string' || value instanceof URL)
    return (withoutSecrets(value) as string).replaceAll(INLINE_SECRET, `$1${MASK}`);
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  if (typeof value === 'bigint' || typeof value === 'symbol' || value instanceof RegExp) return value.toString();
  if (value instanceof Date) return value.toJSON();
  if (outer.includes(value) || outer.length >= MAX_DEPTH) return '…';
  const within = [...outer, value];
  if (Array.isArray(value)) return value.map((item) => shown(item, false, within));
  if (!isPlainObject(value)) return `[object ${value.constructor?.name || 'Object'}]`;
  return Object.fromEntries(
    Object.entries(value).map(([name, item]) => {
      const isSettings = SETTINGS_OF.test(name) && isPlainObject(item);
      return [name, shown(item, isSecret(name) && !isSettings, within)];
    }),
  );
}
