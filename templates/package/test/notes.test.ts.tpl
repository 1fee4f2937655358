import { createTestApp } from 'belfry/testing';
import { expect, it, onTestFinished } from 'vitest';
import options from '../config/application.ts';
import { Notes } from '../src/module.ts';

it('shows the notes', async () => {
  const app = await createTestApp(options);
  onTestFinished(() => app.close());
  await app.application.services.get(Notes).add('Ring the bell');

  const response = await app.get('/{{module}}');

  expect(response.status).toBe(200);
  expect(response.body).toContain('One note');
  expect(response.body).toContain('Ring the bell');
});

it('serves its stylesheet', async () => {
  const app = await createTestApp(options);
  onTestFinished(() => app.close());

  expect((await app.get('/{{module}}/notes.css')).status).toBe(200);
});
