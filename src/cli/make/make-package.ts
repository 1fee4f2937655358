import { rmSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join, relative } from 'node:path';
import { BelfryError, describeValue } from '../../errors/index.ts';
import { manifestOf } from '../environment/installation.ts';
import { paint, say, step } from '../output/terminal.ts';
import { ADDONS } from '../scaffold/addons.ts';
import { applyPlan, undoingOnFailure } from '../scaffold/apply-plan.ts';
import type { Edit } from '../scaffold/edits.ts';
import { workingDirectory } from '../scaffold/module-folders.ts';
import { type Name, parseName } from '../scaffold/names.ts';
import { npm, packBelfry } from '../scaffold/npm.ts';
import { dependenciesOf } from '../scaffold/packages.ts';
import { keyFor, nameTakenError } from '../scaffold/plans.ts';
import { readProject } from '../scaffold/project-layout.ts';
import { fillTemplates } from '../scaffold/templates.ts';
import { assertNotExists, writeFiles } from '../scaffold/write-files.ts';

/**
 * Writes a module as an npm package: into `packages/` of the application at `root`, or else into the working directory.
 * Like a new application, it gets a tarball of the running Belfry.
 */
export async function makePackage(
  root: string | undefined,
  given: string,
  { install }: { install: boolean },
): Promise<void> {
  const { packageName, folderName, module } = parsePackageName(given);
  const project = root === undefined ? undefined : readProject(root);
  if (project?.modules.some(({ name }) => name === module.dashed || name === packageName))
    throw nameTakenError(`The application has a module ${module.dashed}`);
  if (root !== undefined && packageName in dependenciesOf(root))
    throw nameTakenError(`The application depends on a package ${packageName}`);
  const parent = root ?? process.cwd();
  const path = root === undefined ? folderName : `packages/${folderName}`;
  assertNotExists(parent, path);

  const folder = join(parent, path);
  const removeFiles = writeFiles(folder, await filesOfPackage(packageName, module));
  const undo = (): void => {
    for (const each of ['node_modules', 'package-lock.json'])
      rmSync(join(folder, each), { recursive: true, force: true });
    removeFiles();
  };
  await undoingOnFailure(undo, async () => {
    if (install) {
      await step('Installing packages', () =>
        npm(
          ['install', '--include=dev', '--no-audit', '--no-fund', '--loglevel=error'],
          folder,
          'Nothing was changed.',
        ),
      );
    }
    if (project) await applyPlan(project, { edits: [EXCLUDE_PACKAGES] });
  });

  const tarball = `${packageName.replace('@', '').replace('/', '-')}-0.1.0.tgz`;
  say(`\n${paint('green', 'Created')} ${folder}. Next:\n`);
  say(`  cd ${relative(workingDirectory(parent), folder)}`);
  if (!install) say('  npm install');
  say('  npm test\n  npm pack');
  say(`\nAn application then installs it with: npm run belfry -- add ${path}/${tarball}`);
}

/** A package has its own routes and tables, so the application's type check must leave its sources out. */
const EXCLUDE_PACKAGES: Edit = {
  file: 'tsconfig.json',
  apply(text) {
    const lists = [...text.matchAll(/^[ \t]*"exclude":\s*\[(?=\s*")([^\]]*)\]/gm)];
    if (lists.length !== 1) return undefined;
    const { 0: list, 1: items, index } = lists[0]!;
    if (items!.includes('"packages"')) return text;
    const at = index + list.indexOf('[') + 1;
    return `${text.slice(0, at)}"packages", ${text.slice(at)}`;
  },
  byHand: 'Add "packages" to its list "exclude".',
};

function parsePackageName(given: string): { packageName: string; folderName: string; module: Name } {
  const [, scope = '', rest = given] = /^(@[a-z\d][a-z\d._-]*\/)(.*)$/.exec(given) ?? [];
  const folderName = parseName(rest).dashed;
  const packageName = scope + folderName;
  const module = parseName(folderName.replace(/^belfry-(?=[a-z])/, ''));
  if (
    module.dashed === 'belfry' ||
    isBuiltin(packageName) ||
    [manifestOf().devDependencies, manifestOf().dependencies as object, ADDONS].some((names) =>
      Object.hasOwn(names, packageName),
    )
  ) {
    throw new BelfryError(
      'BELFRY_INVALID_NAME',
      `${describeValue(given)} is the name of a part of Node or Belfry, or of a package that Belfry uses.`,
      {
        hint: 'Nothing was changed. Choose a name such as belfry-guestbook or @acme/guestbook.',
      },
    );
  }
  return { packageName, folderName, module };
}

async function filesOfPackage(name: string, module: Name): Promise<Map<string, string | Uint8Array>> {
  const { version, engines, devDependencies, peerDependencies } = manifestOf();
  const peers = peerDependencies as Record<string, string>;
  const tarball = `vendor/belfry-${version}.tgz`;
  const templates = fillTemplates('package', {
    ...devDependencies,
    name,
    module: module.dashed,
    // The module's file imports `DbModule` and `I18nModule`.
    className: /^(?:db|i18n)$/.test(module.dashed) ? 'PackageModule' : `${module.pascal}Module`,
    title: module.title,
    key: keyFor(module.dashed),
    table: `${module.dashed.replaceAll('-', '_')}_notes`,
    version,
    tarball,
    node: engines.node,
    nodeTypes: devDependencies['@types/node']!,
    intl: devDependencies['intl-messageformat']!,
    intlPeer: peers['intl-messageformat']!,
    kyselyPeer: peers.kysely!,
  });
  // npm does not pack a file named `.gitignore`, so its template has no dot.
  const files = new Map<string, string | Uint8Array>(
    [...templates].map(([file, text]) => [
      file === 'gitignore' ? '.gitignore' : file.replace('_module_', module.dashed),
      text,
    ]),
  );
  return files.set(tarball, await step(`Packing Belfry ${version}`, packBelfry));
}
