import type { MvcEvent } from 'belfry';
import { expect, it } from 'vitest';
import { {{className}} } from '../../../modules/{{module}}/{{file}}';

const requestFrom = (ip: string) => ({ request: { ip } }) as MvcEvent;

it('lets only this machine in', () => {
  const guard = new {{className}}();

  expect(guard.handle(requestFrom('127.0.0.1'))).toBe(true);
  expect(guard.handle(requestFrom('203.0.113.7'))).toBe(false);
});
