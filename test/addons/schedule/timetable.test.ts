import { Cron } from 'croner';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { Timetable } from '../../../src/addons/schedule/timetable.ts';

const berlin = (expression) => new Timetable(Cron, expression, 'Europe/Berlin', 'a test');

afterEach(() => void vi.unstubAllEnvs());

describe.each(['UTC', 'America/New_York', 'Europe/Berlin'])('on a machine in %s', (zone) => {
  // In Berlin, 02:00 to 03:00 does not happen on 29 March 2026, and happens twice on 25 October.
  it.each([
    ['30 2 * * *', '03-28T12', ['03-29T01:00', '03-30T00:30']],
    ['30 2 * * *', '10-24T12', ['10-25T00:30', '10-26T01:30']],
    ['30 2,14 * * *', '03-28T20', ['03-29T01:00', '03-29T12:30']],
    ['30 2,14 * * *', '10-24T20', ['10-25T00:30', '10-25T13:30']],
    ['0 * * * *', '03-28T23', ['03-29T00:00', '03-29T01:00', '03-29T02:00']],
    ['0 * * * *', '10-24T23', ['10-25T00:00', '10-25T01:00', '10-25T02:00']],
    // An instance that starts in the second 02:00 to 03:00.
    ['30 2 * * *', '10-25T01', ['10-26T01:30']],
  ])('a clock change neither loses nor doubles a tick of "%s" after %s', (expression, start, expected) => {
    vi.stubEnv('TZ', zone);
    let time = Date.parse(`2026-${start}:00Z`);
    const ticks = expected.map(() => new Date((time = berlin(expression).after(time))).toISOString().slice(5, 16));
    expect(ticks).toEqual(expected);
  });
});

it.each([
  ['* * * * * *', '2026-10-25T01:15:07.000Z'],
  ['* * 5 * * *', '2026-10-24T03:59:59.000Z'],
  ['30 2 * * *', '2026-10-25T00:30:00.000Z'],
  ['@yearly', '2025-12-31T23:00:00.000Z'],
])('finds the latest tick of "%s" after years', (expression, expected) => {
  const timetable = berlin(expression);
  const latest = timetable.latest(timetable.after(Date.parse('2020-01-01')), Date.parse('2026-10-25T01:15:07.400Z'));
  expect(new Date(latest).toISOString()).toBe(expected);
});

it.each([
  // In Nuuk, 23:00 on 28 March 2026 is followed by 00:00.
  ['America/Nuuk', '30 23 * * *', '03-28T12', ['03-29T01:00', '03-30T00:30']],
  ['America/Nuuk', '0,30 0,23 * * *', '03-28T12', ['03-29T01:00', '03-29T01:30', '03-30T00:00']],
  ['America/Nuuk', '0 23 * * SAT', '03-22T12', ['03-29T01:00', '04-05T00:00']],
  ['America/Nuuk', '*/30 23 * * *', '03-28T12', ['03-30T00:00']],
  ['America/Nuuk', '30 23 * * *', '10-24T12', ['10-25T00:30', '10-26T01:30']],
  // In Havana, 8 March begins at 01:00.
  ['America/Havana', '@daily', '03-07T12', ['03-08T05:00', '03-09T04:00']],
])('a clock change at midnight in %s neither loses nor doubles a tick of "%s"', (zone, expression, start, expected) => {
  const timetable = new Timetable(Cron, expression, zone, 'a test');
  let time = Date.parse(`2026-${start}:00Z`);
  expect(expected.map(() => new Date((time = timetable.after(time))).toISOString().slice(5, 16))).toEqual(expected);
});
