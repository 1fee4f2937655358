import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { ROOT } from '../../scripts/manual.js';
import { registryReferences } from '../../scripts/registry-references.js';

it.each([
  'REDIS_URL=redis://127.0.0.1 npx belfry worker',
  'Run `npx -y belfry@latest new site`.',
  'Run `npx\nbelfry dev`.',
  'npx --package=belfry other',
  'npx -p belfry other',
  'npm exec -- belfry dev',
  'npm x belfry',
  'npm create belfry',
  'pnpm dlx belfry',
  'yarn dlx belfry',
  'bunx belfry',
  'npm install belfry',
  'npm --prefix tools i -D zod "belfry@^0.1.0"',
  'npm install zod \\\n  belfry',
  'npm install web@npm:belfry',
  'npm ci && pnpm add belfry',
  'yarn global add belfry',
  '{ "dependencies": { "zod": "{{zod}}", "belfry": "{{version}}" } }',
  '{ "devDependencies": {\n"belfry": "^0.1.0" } }',
  '{ "optionalDependencies": { "web": "npm:belfry@1" } }',
  '{ "peerDependencies": { "belfry": "*" } }',
])('refuses %j', (text) => {
  expect(registryReferences(text)).toHaveLength(1);
});

it.each([
  'npm run belfry -- make module blog',
  'npm ls belfry',
  'pnpm exec belfry dev',
  'npx vitest run belfry',
  'npm install --prefix belfry ./belfry-0.1.0.tgz',
  'npm install belfry-imprint belfry@file:../belfry',
  'npm install && belfry dev',
  '```sh\nnpm install\nbelfry dev\n```',
  'Run `npm install`, and then `belfry dev`.',
  '{ "scripts": { "belfry": "belfry" }, "dependencies": { "belfry": "file:{{tarball}}" } }',
  '{ "peerDependencies": { "belfry": "^0.1.0" }, "peerDependenciesMeta": { "belfry": { "optional": true } } }',
  '{ "peerDependencies": { "belfry": "^0.1.0" }, "devDependencies": { "belfry": "file:../belfry.tgz" } }',
])('accepts %j', (text) => {
  expect(registryReferences(text)).toEqual([]);
});

/** Runs a copy of the check in a repository that has only the given files. */
function checkDocs(files) {
  const root = mkdtempSync(join(tmpdir(), 'belfry-docs-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  cpSync(join(ROOT, 'scripts'), join(root, 'scripts'), { recursive: true });
  const empty = { 'package.json': '{ "type": "module" }', 'README.md': '', 'docs/a.md': '', 'templates/a.tpl': '' };
  for (const [file, text] of Object.entries({ ...empty, ...files })) {
    mkdirSync(dirname(join(root, file)), { recursive: true });
    writeFileSync(join(root, file), text);
  }
  return spawnSync(process.execPath, [join(root, 'scripts/check-docs.js')], { encoding: 'utf8' });
}

it('fails for a page or a template that leads to the registry, and names the line', () => {
  expect(checkDocs({}).status).toBe(0);
  const { status, stderr } = checkDocs({
    'docs/queue.md': '# Queue\n\n```sh\nnpx belfry worker\n```\n',
    'templates/skeleton/package.json.tpl': '{\n"dependencies": {\n"belfry": "^1.0.0"\n}\n}',
  });
  expect(status).toBe(1);
  expect(stderr).toContain('queue.md:4: npx belfry worker');
  expect(stderr).toContain('package.json.tpl:3: "belfry": "^1.0.0" in dependencies');
});
