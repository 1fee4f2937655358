import { execFile } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { promisify } from 'node:util';
import { loadOptions } from '../run/load-options.ts';
import { readConfig } from '../run/open-application.ts';
import { fillTemplate } from '../scaffold/templates.ts';
import { onStopSignal } from '../environment/stop-signal.ts';
import { paint, say, step } from '../output/terminal.ts';
import { filesOfBuild, replaceBuild, writeManifest } from './build-folder.ts';
import { buildFailure, Compiler } from './compiler.ts';
import { writeCompressedCopies } from './compress.ts';
import { findSources } from './sources.ts';

/** Writes `build/`. The old build stays in place until the new one is complete and has been loaded once. */
export async function build(root: string): Promise<void> {
  const folder = join(root, 'build');
  filesOfBuild(folder);
  // The temporary folder is next to build/, so that packages and local config resolve the same relativePath from both.
  const tempFolder = join(root, `.build-${process.pid}`);
  process.once('exit', () => rmSync(tempFolder, { recursive: true, force: true }));
  onStopSignal(() => process.exit(1));

  const config = await step('Reading the configuration', () => readConfig(root));
  if (config.css) {
    const { buildStylesheets } = await import('../../addons/css/internal.ts');
    await step('Compiling stylesheets', () => buildStylesheets(config, root));
  }
  const sources = findSources(root, await loadOptions(root), config);
  const compiler = new Compiler(root, tempFolder);
  await step('Compiling', async () => {
    compiler.write('server.js', fillTemplate('build/server.js', {}));
    for (const file of sources.files) await compiler.add(file);
    for (const file of sources.publicFiles) compiler.copy(file);
    for (const each of sources.publicFolders) mkdirSync(join(tempFolder, relative(root, each)), { recursive: true });
  });
  await step('Compressing public files', () =>
    writeCompressedCopies([...sources.publicFiles, ...sources.packageFiles], compiler),
  );
  writeManifest(tempFolder, compiler.written);
  await step('Loading the result on plain Node', () => tryLoading(tempFolder, folder));
  const kept = replaceBuild(folder, tempFolder);

  const list = (files: readonly string[]): string => files.map((file) => `\n  ${file}`).join('');
  const local = sources.localConfig.map((file) => relative(root, file));
  if (local.length > 0) say(`Local config is not copied. The build reads it where it is:${list(local)}`);
  if (kept.length > 0) say(`Kept in build/, since no build wrote them:${list(kept)}`);
  say(`\n${paint('green', 'Built')} ${compiler.written.length} files. Run them with: node build/server.js`);
}

async function tryLoading(tempFolder: string, folder: string): Promise<void> {
  try {
    await promisify(execFile)(process.execPath, [join(import.meta.dirname, 'trial-load.js'), tempFolder]);
  } catch (error) {
    throw buildFailure(
      `The build does not load on plain Node:\n${(error as { stderr: string }).stderr.replaceAll(tempFolder, folder).trim()}`,
      'Name each imported file in a plain string, and import JSON `with { type: "json" }`. Any earlier build is as it was.',
    );
  }
}
