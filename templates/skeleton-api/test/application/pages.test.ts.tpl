import { createTestApp } from 'belfry/testing';
import { expect, it, onTestFinished } from 'vitest';
import options from '../../config/application.ts';

it('names the API and its documentation', async () => {
  const app = await createTestApp(options, { config: { api: { title: 'Test API' } } });
  onTestFinished(() => app.close());

  const response = await app.get('/');

  expect(response.json()).toEqual({ name: 'Test API', docs: '/api/docs' });
});

it('answers an unknown address in JSON', async () => {
  const app = await createTestApp(options);
  onTestFinished(() => app.close());

  const response = await app.get('/no/such/path');

  expect(response.json()).toMatchObject({ status: 404 });
});
