import { createRequire } from 'node:module';
import { expect, it, onTestFinished, vi } from 'vitest';
import { loadPeer } from '../../../src/addons/peers/index.ts';
import { printFailure } from '../../../src/cli/output/failure.ts';

it("ends the report of a missing package with the cure, not with Node's own error", async () => {
  const load = async () => createRequire(import.meta.url)('absent-package');
  const error = await loadPeer('absent-package', 'This test', load).catch((failure) => failure);
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => write.mockRestore());
  printFailure(error);
  expect(write.mock.calls[0][0]).toContain('Run: npm install absent-package');
  expect(write.mock.calls[0][0]).not.toContain('Cannot find module');
});
