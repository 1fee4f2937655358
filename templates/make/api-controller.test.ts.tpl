import { createTestApp } from 'belfry/testing';
import { expect, it, onTestFinished } from 'vitest';
import options from '../../../{{optionsFile}}';

it('answers {{page}}', async () => {
  const app = await createTestApp(options);
  onTestFinished(() => app.close());

  const response = await app.get('{{page}}');

  expect(response.status).toBe(200);
  expect(response.json()).toEqual({ title: '{{title}}' });
});
