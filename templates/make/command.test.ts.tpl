import { createTestApp } from 'belfry/testing';
import { expect, it, onTestFinished, vi } from 'vitest';
import options from '../../../{{optionsFile}}';
import { {{className}} } from '../../../modules/{{module}}/{{file}}';

it('greets by name', async () => {
  const app = await createTestApp(options);
  onTestFinished(() => app.close());
  const log = vi.spyOn(console, 'log').mockReturnValue();
  onTestFinished(() => log.mockRestore());
  const input = { args: ['Ada'], options: { loud: true }, signal: new AbortController().signal };

  const exitCode = await app.application.runInScope((services) => services.get({{className}}).run(input));

  expect(log).toHaveBeenCalledWith('Hello, Ada!');
  expect(exitCode).toBe(0);
});
