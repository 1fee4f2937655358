{{belfryImport}}import { createTestApp } from 'belfry/testing';
import { expect, it, onTestFinished, vi } from 'vitest';
import options from '../../../{{optionsFile}}';
{{targetImport}}
it({{title}}, async () => {
  const app = await createTestApp(options);
  onTestFinished(() => app.close());
  const info = vi.spyOn(app.application.services.get(Logger), 'info');
  {{events}}

  await events.trigger({{event}}, undefined, {{params}});

  {{assertion}}
});
