import pino from 'pino';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { formatLogLine } from '../../../src/cli/dev/log-line.ts';

const time = new Date(2030, 0, 1, 9, 5, 7).getTime();

beforeEach(() => void vi.stubEnv('NO_COLOR', '1'));
afterEach(() => void vi.unstubAllEnvs());

it('prints the time, the level, the message and the other fields on one line', () => {
  const entry = { level: 40, time, pid: 1, hostname: 'box', reqId: 'req-1', msg: 'Low stock', left: 2 };
  expect(formatLogLine(entry)).toBe('[09:05:07] WARN: Low stock {"left":2}\n');
});

it('prints the stack, the cause and the fields of an error', () => {
  const error = Object.assign(new TypeError('No price', { cause: new Error('No row') }), { code: 'E_PRICE' });
  const text = formatLogLine({ level: 50, time, msg: 'Failed', err: pino.stdSerializers.err(error) });
  expect(text).toMatch(/^\[09:05:07\] ERROR: Failed\n {4}err: TypeError: No price\n +at /);
  expect(text).toContain('caused by: Error: No row');
  expect(text).toContain('"code":"E_PRICE"');
});

it.each([
  [{ level: 'info', time: new Date(time).toISOString(), msg: 'a' }, '[09:05:07] INFO: a\n'],
  [{ level: 35, message: 'a' }, '35: {"message":"a"}\n'],
  [{ time: 'noon', msg: { a: 1 }, err: null }, '[noon] {"a":1} {"err":null}\n'],
])('loses nothing of an entry from a logger with custom options: %j', (entry, line) => {
  expect(formatLogLine(entry)).toBe(line);
});

it('removes terminal commands from logged text', () => {
  const text = 'a\u001B[2J\u009B\rb';
  expect(formatLogLine({ msg: text, text, err: { stack: text } })).not.toMatch(/[^\P{Cc}\n]/u);
});

it('colours the level when colour is on', () => {
  vi.stubEnv('NO_COLOR', '').stubEnv('FORCE_COLOR', '1');
  expect(formatLogLine({ level: 50 })).toBe('\u001B[31mERROR\u001B[39m:\n');
});
