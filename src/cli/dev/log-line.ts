import { unbundledStack } from '../../errors/index.ts';
import { paint, type Style } from '../output/terminal.ts';

type Entry = Readonly<Record<string, unknown>>;

/** pino's levels, whose numbers are 10, 20 and so on. */
const LEVELS: readonly (readonly [label: string, style: Style])[] = [
  ['TRACE', 'dim'],
  ['DEBUG', 'dim'],
  ['INFO', 'green'],
  ['WARN', 'yellow'],
  ['ERROR', 'red'],
  ['FATAL', 'red'],
];
const HIDDEN_FIELDS = ['pid', 'hostname', 'reqId'];
const ERROR_FIELDS = ['err', 'error'];

/** Formats a pino entry as `[12:00:00] INFO: message {"other":"fields"}`. The stack of an error goes on the lines below. */
export function formatLogLine({ time, level, msg, ...rest }: Entry): string {
  const fields: [string, unknown][] = [];
  const errors: string[] = [];
  for (const [name, value] of Object.entries(rest)) {
    if (ERROR_FIELDS.includes(name) && hasStack(value)) errors.push(formatError(name, value));
    else if (!HIDDEN_FIELDS.includes(name)) fields.push([name, value]);
  }
  const parts = [
    formatTime(time),
    formatLevel(level),
    msg === undefined ? '' : paint('cyan', printable(msg)),
    fields.length === 0 ? '' : paint('dim', printable(Object.fromEntries(fields))),
  ];
  return `${[parts.filter(Boolean).join(' '), ...errors].join('\n')}\n`;
}

function formatTime(time: unknown): string {
  if (time === undefined) return '';
  const date = new Date(time as number | string);
  return `[${Number.isNaN(date.getTime()) ? printable(time) : date.toTimeString().slice(0, 8)}]`;
}

/** An application may log levels as labels, or define its own. */
function formatLevel(level: unknown): string {
  if (level === undefined) return '';
  const text = printable(level).toUpperCase();
  const known = LEVELS.find(([label], index) => label === text || level === (index + 1) * 10);
  return `${known ? paint(known[1], known[0]) : text}:`;
}

function hasStack(value: unknown): value is Entry & { stack: string } {
  return typeof (value as Entry | null)?.stack === 'string';
}

function formatError(name: string, { stack, ...rest }: Entry & { stack: string }): string {
  // The stack usually repeats the error's type and message.
  const details = Object.entries(rest).filter(
    ([key, value]) => !(['type', 'message'].includes(key) && typeof value === 'string' && stack.includes(value)),
  );
  const lines = [`${name}: ${printable(unbundledStack(stack))}`];
  if (details.length > 0) lines.push(printable(Object.fromEntries(details)));
  return lines.join('\n').replaceAll(/^/gm, '    ');
}

/** Removes control characters other than line breaks and tabs, so that logged text cannot send commands to the terminal. */
function printable(value: unknown): string {
  return (typeof value === 'string' ? value : JSON.stringify(value)).replaceAll(/[^\P{Cc}\n\t]/gu, '');
}
