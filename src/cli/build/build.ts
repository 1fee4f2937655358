import { execFile } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { promisify } from 'node:util';
import { loadOptions } from '../run/load-options.ts';
import { readConfig } from '../run/open-application.ts';
import { fillTemplate } from '../scaffold/templates.ts';
import { onStopSignal } from '../environment/stop-signal.ts';
import { paint, say, step } from '../output/terminal.ts';
import { filesOfBuild, replaceBuild, writeManifest } from './build-folder.ts';
import { buildFailure, Compiler } from './compiler.ts';
import { findSources } from './sources.ts';

/** Writes `build/`. The old one stays until the new one is whole and loads. */
export async function build(root: string): Promise<void> {
  const folder = join(root, 'build');
  filesOfBuild(folder);
  // Beside the real place, so that packages and local config are found from both alike.
  const draft = join(root, `.build-${process.pid}`);
  process.once('exit', () => rmSync(draft, { recursive: true, force: true }));
  onStopSignal(() => process.exit(1));

  const config = await step('Reading the configuration', () => readConfig(root));
  if (config.css) {
    const { buildStylesheets } = await import('../../addons/css/internal.ts');
    await step('Compiling stylesheets', () => buildStylesheets(config, root));
  }
  const sources = findSources(root, await loadOptions(root), config);
  const compiler = new Compiler(root, draft);
  await step('Compiling', async () => {
    compiler.write('server.js', fillTemplate('build/server.js', {}));
    for (const file of sources.files) await compiler.add(file);
    for (const file of sources.publicFiles) compiler.copy(file);
    writeManifest(draft, compiler.written);
  });
  await step('Loading the result on plain Node', () => tryLoading(draft, folder));
  const kept = replaceBuild(folder, draft);

  const list = (files: readonly string[]): string => files.map((file) => `\n  ${file}`).join('');
  const local = sources.localConfig.map((file) => relative(root, file));
  if (local.length > 0) say(`Local config is not copied. The build reads it where it is:${list(local)}`);
  if (kept.length > 0) say(`Kept in build/, since no build wrote them:${list(kept)}`);
  say(`\n${paint('green', 'Built')} ${compiler.written.length} files. Run them with: node build/server.js`);
}

async function tryLoading(draft: string, folder: string): Promise<void> {
  try {
    await promisify(execFile)(process.execPath, [join(import.meta.dirname, 'trial-load.js'), draft]);
  } catch (error) {
    throw buildFailure(
      `The build does not load on plain Node:\n${(error as { stderr: string }).stderr.replaceAll(draft, folder).trim()}`,
      'Name each imported file in a plain string, and import JSON `with { type: "json" }`. Any earlier build is as it was.',
    );
  }
}
