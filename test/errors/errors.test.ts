import { BelfryError } from 'belfry';
import { expect, it } from 'vitest';
import { describeValue, didYouMean, messageOf, likelyTypo } from '../../src/errors/index.ts';

it('has a code, the problem, the hint on its own line, and the cause', () => {
  const cause = new Error('below');
  expect(new BelfryError('BELFRY_X', 'It broke.', { hint: 'Mend it.', cause })).toMatchObject({
    name: 'BelfryError',
    code: 'BELFRY_X',
    message: 'BELFRY_X: It broke.\nMend it.',
    cause,
  });
});

it.each([
  [{ given: 'admn', known: ['user', 'admin'] }, 'Mend it.', '\nDid you mean "admin"? Mend it.'],
  [{ given: 'admn', known: new Set(['admin']) }, undefined, '\nDid you mean "admin"?'],
  [{ given: 'admn', known: [] }, undefined, ''],
  [{ given: Map, known: ['map'] }, 'Mend it.', '\nMend it.'],
])('starts the hint with the nearest spelling for %o, if there is one', (spelling, hint, advice) => {
  expect(new BelfryError('BELFRY_X', 'It broke.', { spelling, hint }).message).toBe(`BELFRY_X: It broke.${advice}`);
});

it("describes any value without showing an object's contents", () => {
  const values = [{ password: 'x' }, Object.create(null), new Map(), ['x'], Symbol('s'), 1n, null, 'a\nb'];
  expect(values.map(describeValue)).toEqual([
    'an object',
    'an object',
    'an instance of Map',
    'a list',
    'Symbol(s)',
    '1',
    'null',
    '"a\\nb"',
  ]);
  expect([new Error('one'), 'two', undefined].map(messageOf)).toEqual(['one', 'two', 'undefined']);
});

it('suggests the nearest name, if there is any', () => {
  expect(didYouMean('shop.reserv', ['shop.charge', 'shop.reserve'])).toBe('Did you mean "shop.reserve"?');
  expect(didYouMean('x', [])).toBeUndefined();
});

it('takes only a near miss for a slip', () => {
  const slips = ['Dispatch', 'dipsatch', 'dispatchError', 'dispatch', 'dispatched'].map((name) =>
    likelyTypo(name, ['dispatch', 'dispatch.error']),
  );
  expect(slips).toEqual(['dispatch', 'dispatch', 'dispatch.error', undefined, undefined]);
});
