const FROM_ENVIRONMENT = 'A value from the environment is always a string, so convert it first.';
const UNQUOTE = `Write it without quotes. ${FROM_ENVIRONMENT}`;

const BYTES = {
  b: 1,
  k: 1024,
  kb: 1024,
  kib: 1024,
  m: 2 ** 20,
  mb: 2 ** 20,
  mib: 2 ** 20,
  g: 2 ** 30,
  gb: 2 ** 30,
  gib: 2 ** 30,
};
const MILLISECONDS = {
  ms: 1,
  s: 1000,
  sec: 1000,
  second: 1000,
  m: 60_000,
  min: 60_000,
  minute: 60_000,
  h: 3_600_000,
  hour: 3_600_000,
  d: 86_400_000,
  day: 86_400_000,
};

/** A key's last word says what it counts. `size` is the size of that unit in the table `units`. */
const KEY_UNITS: readonly { key: RegExp; name: string; units: Readonly<Record<string, number>>; size: number }[] = [
  { key: /(?:Bytes|\bbytes)$/, name: 'bytes', units: BYTES, size: 1 },
  { key: /(?:Ms|\bms)$/, name: 'milliseconds', units: MILLISECONDS, size: 1 },
  { key: /(?:Seconds|\bseconds)$/, name: 'seconds', units: MILLISECONDS, size: 1000 },
];

/** Says what to write in place of a value that is not a boolean. It mentions quotes only if removing them is the fix. */
export function booleanHint(value: unknown): string | undefined {
  if (typeof value !== 'string' && typeof value !== 'number') return undefined;
  const text = String(value);
  if (/^(?:true|false|True|False|TRUE|FALSE)$/.test(text)) return UNQUOTE;
  const meant =
    /^(?:y|yes|on|1|true|enabled)$/i.test(text) || (/^(?:n|no|off|0|false|disabled)$/i.test(text) ? false : undefined);
  if (meant === undefined) return `Write true or false. ${typeof value === 'string' ? FROM_ENVIRONMENT : ''}`.trim();
  return `Write ${meant} in place of ${text}. Only true and false are booleans, in YAML too.`;
}

/** Says what to write in place of a string that should be a number. It repeats no text that could be a password. */
export function numberHint(text: string, key: string): string {
  if (text.trim() === '') return `It is empty. ${FROM_ENVIRONMENT}`;
  if (Number.isFinite(Number(text))) return UNQUOTE;
  if (/^\d{1,3}(?:[_,.' ]\d{3})+$/.test(text)) return 'Write the digits with no separators between them.';
  if (/^\d+,\d+$/.test(text)) return 'Write the fraction with a point, not a comma.';
  const keyUnit = KEY_UNITS.find((each) => each.key.test(key));
  if (keyUnit === undefined) return 'Write a plain number, with no unit or other text.';
  const { name, units, size } = keyUnit;
  const [, amount, written = ''] = /^(\d+(?:\.\d+)?) ?([a-z]+)$/.exec(text.toLowerCase()) ?? [];
  const unit = [written, written.replace(/s$/, '')].find((each) => Object.hasOwn(units, each));
  const converted = unit === undefined ? '' : `: ${Math.round((Number(amount) * units[unit]!) / size)}`;
  return `Write the number of ${name}, with no unit${converted}.`;
}
