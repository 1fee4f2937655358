import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Application } from 'belfry';
import { describe, expect, it, onTestFinished } from 'vitest';

function refusal(yaml) {
  const root = mkdtempSync(join(tmpdir(), 'belfry-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  writeFileSync(join(root, 'app.yaml'), yaml);
  return Application.init({ root, configGlobPaths: ['app.yaml'] }).then(
    () => 'it boots',
    (error) => error.message,
  );
}

describe('a YAML value of the wrong type', () => {
  it.each([
    ['listeners: [{ name: belfry.health, enabled: no }]', 'Write false in place of no.'],
    ['shutdown: { signals: Off }', 'Write false in place of Off.'],
    ['shutdown: { signals: yes }', 'Write true in place of yes.'],
    ['shutdown: { signals: 0 }', 'Write false in place of 0.'],
    ['shutdown: { signals: hunter2 }', 'Write true or false.'],
    ['limits: { bodyBytes: 10MB }', 'number of bytes, with no unit: 10485760.'],
    ['limits: { bodyBytes: 1.5 KiB }', 'number of bytes, with no unit: 1536.'],
    ['limits: { bodyBytes: hunter2 }', 'number of bytes, with no unit.'],
    ['limits: { bodyBytes: 1_000_000 }', 'no separators'],
    ['shutdown: { delayMs: 30s }', 'number of milliseconds, with no unit: 30000.'],
    ['shutdown: { delayMs: 2 minutes }', 'number of milliseconds, with no unit: 120000.'],
    ['listeners: [{ event: finish, listener: a, priority: high }]', 'Write a plain number'],
  ])('%s is told what to write, and not to remove quotes', async (yaml, hint) => {
    const message = await refusal(yaml);
    expect(message).toContain(hint);
    expect(message).not.toMatch(/quotes|hunter2/);
  });

  it.each(['shutdown: { signals: "false" }', 'limits: { bodyBytes: "1024" }'])(
    '%s is told to remove its quotes',
    async (yaml) => {
      expect(await refusal(yaml)).toContain('without quotes');
    },
  );
});
