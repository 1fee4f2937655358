{{belfryImport}}import { createTestApp } from 'belfry/testing';
import { expect, it, onTestFinished } from 'vitest';
import options from '../../../{{optionsFile}}';
{{targetImport}}
it({{title}}, async () => {
  const app = await createTestApp(options);
  onTestFinished(() => app.close());
  {{events}}

  expect(events.listeners({{event}}).map(({ name }) => name)).toContain('{{name}}');
});
