import { createTestApp } from 'belfry/testing';
import { expect, it, onTestFinished } from 'vitest';
import options from '../../../{{optionsFile}}';

it('lets only this machine in', async () => {
  const app = await createTestApp(options);
  onTestFinished(() => app.close());

  const local = await app.get({{page}});
  const remote = await app.application.inject({ url: {{page}}, remoteAddress: '203.0.113.7' });

  expect(local.status).not.toBe(403);
  expect(remote.statusCode).toBe(403);
});
