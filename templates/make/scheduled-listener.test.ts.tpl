import { Logger } from 'belfry';
import { Scheduler } from 'belfry/schedule';
import { createTestApp } from 'belfry/testing';
import { expect, it, onTestFinished, vi } from 'vitest';
import options from '../../../{{optionsFile}}';

it('logs each run', async () => {
  const app = await createTestApp(options);
  onTestFinished(() => app.close());
  const info = vi.spyOn(app.application.services.get(Logger), 'info');

  await app.application.services.get(Scheduler).run('{{name}}');

  {{assertion}}
});
