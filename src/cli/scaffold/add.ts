import { createHash } from 'node:crypto';
import { existsSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { BelfryError, describeValue, didYouMean, editDistance } from '../../errors/index.ts';
import { say } from '../output/terminal.ts';
import { ADDONS } from './addons.ts';
import { applyPlan, undoingOnFailure } from './apply-plan.ts';
import { listModule } from './edits.ts';
import { workingDirectory } from './module-folders.ts';
import { npm } from './npm.ts';
import { addPackages, dependenciesOf, type PackageJson, readPackageJson, rememberPackages } from './packages.ts';
import { configMentions, type ProjectLayout, readProject } from './project-layout.ts';
import { manifestInTarball } from './tarball.ts';
import { writeFiles } from './write-files.ts';

interface Source {
  readonly name: string;
  /** What package.json gets: a version range, a tag or a `file:` path. */
  readonly spec: string | undefined;
  /** The copy of a tarball that goes into `vendor/`. */
  readonly files?: ReadonlyMap<string, Uint8Array>;
}

const NAME = String.raw`(?:@[a-z\d][\w.-]*/)?[a-z\d][\w.-]*`;
const NAME_AND_RANGE = new RegExp(String.raw`^(${NAME})(?:@([\w^~<>=*][\w^~<>=*.|+ -]*))?$`);
/** The copy of a tarball that an earlier `belfry add` has made. */
const VENDORED = /^file:vendor\/[\w.-]+-[\da-f]{8}\.tgz$/;
const ADDON_NAMES = Object.keys(ADDONS);

/** Installs an add-on, or a module from a package or a tarball, and lists it. */
export async function add(root: string, given: string, options: { install: boolean }): Promise<void> {
  const project = readProject(root);
  const addon = given.replace(/^belfry\//, '');
  if (!ADDON_NAMES.includes(addon)) {
    const isTarball = /\.(?:tgz|tar\.gz)$/.test(given);
    return addModule(project, isTarball ? tarballSource(root, given) : registrySource(given), options);
  }
  if (!(await applyPlan(project, { addons: [addon] }, options))) say(`The application has belfry/${addon} already.`);
  if (addon === 'auth' && !configMentions(project, /\bUserProvider\b/))
    say('\nThe application does not boot until it provides a UserProvider. `belfry make auth` writes one.');
  say(`\nIts manual is node_modules/belfry/docs/${ADDONS[addon]!.page}.md`);
}

function registrySource(given: string): Source {
  const addon = given.replace(/^belfry\//, '');
  const list = `The add-ons are ${ADDON_NAMES.join(', ')}.`;
  if (addon !== given)
    throw cannotAdd(`Belfry has no add-on ${describeValue(given)}.`, didYouMean(addon, ADDON_NAMES) ?? list);
  const [, name, spec] = NAME_AND_RANGE.exec(given) ?? [];
  if (name === undefined) {
    throw cannotAdd(
      `${describeValue(given)} is not an add-on, the name of a package, or a tarball.`,
      `${list} For a folder or a repository, run \`npm pack\` there and add the .tgz file.`,
    );
  }
  // A typo must not install a stranger's package.
  const meant = ADDON_NAMES.find((each) => editDistance(given, each) <= 1 || ADDONS[each]!.page === given);
  if (meant !== undefined)
    throw cannotAdd(
      `Belfry has no add-on "${given}".`,
      `Did you mean "${meant}"? For the package, write ${given}@latest.`,
    );
  return { name, spec };
}

/** Returns the add-ons whose own package, such as `kysely`, is a required peer dependency of a module. */
function addonsNeededBy({ peerDependencies = {}, peerDependenciesMeta }: PackageJson): string[] {
  const isRequired = (name: string): boolean => name in peerDependencies && !peerDependenciesMeta?.[name]?.optional;
  return ADDON_NAMES.filter((addon) => ADDONS[addon]!.packages?.some(isRequired));
}

function tarballSource(root: string, given: string): Source {
  const path = resolve(workingDirectory(root), given);
  if (!statSync(path, { throwIfNoEntry: false })?.isFile())
    throw cannotAdd(`There is no file ${path}.`, 'Give the path of a tarball on this machine.');
  const bytes = readFileSync(path);
  const name = manifestInTarball(bytes)?.name;
  if (typeof name !== 'string' || !new RegExp(`^${NAME}$`).test(name))
    throw cannotAdd(`${path} is not the tarball of a package.`, 'Create one with `npm pack`.');
  // npm does not look at a file again once it is in the lock file, so other contents need another name.
  const hash = createHash('sha256').update(bytes).digest('hex').slice(0, 8);
  const file = `vendor/${name.replace('@', '').replace('/', '-')}-${hash}.tgz`;
  return { name, spec: `file:${file}`, files: new Map(existsSync(join(root, file)) ? [] : [[file, bytes]]) };
}

async function addModule(project: ProjectLayout, source: Source, options: { install: boolean }): Promise<void> {
  const { root } = project;
  const { name, files = new Map() } = source;
  if (name.toLowerCase() === 'belfry') {
    throw cannotAdd(
      'Belfry itself cannot be added. The package "belfry" on the registry is another project.',
      'To upgrade, put a tarball of Belfry in vendor/ and run `npm install ./vendor/<file>`.',
    );
  }
  if (project.modules.some((module) => module.name === name))
    throw cannotAdd(`modules/${name} would hide a package of the same name.`, 'Rename or remove that folder first.');

  const previous = dependenciesOf(root)[name];
  const restorePackages = rememberPackages(root);
  const removeFiles = writeFiles(root, files);
  let isInstalled = false;
  const undo = (): void => {
    restorePackages();
    removeFiles();
  };
  try {
    await undoingOnFailure(undo, async () => {
      const spec = source.spec ?? previous ?? 'latest';
      await addPackages(root, { [name]: spec }, options.install);
      isInstalled = options.install;
      const manifest = isInstalled ? await checkInstalled(root, name, spec) : {};
      const addons = addonsNeededBy(manifest);
      await applyPlan(project, { addons, edits: [listModule(project, name, 'package')] }, options);
    });
  } catch (error) {
    if (isInstalled) await removeUnlisted(root);
    throw error;
  }
  if (previous && VENDORED.test(previous) && previous !== dependenciesOf(root)[name])
    rmSync(join(root, previous.slice('file:'.length)), { force: true });
  say(`\nAdded ${name}.${options.install ? '' : ' Run `npm install` to install it.'}`);
}

/** Checks that the package is a module, and replaces a tag such as `latest` by the version that it led to. */
async function checkInstalled(root: string, name: string, spec: string): Promise<PackageJson> {
  const manifest = readPackageJson(join(root, 'node_modules', name));
  const { keywords, dependencies, devDependencies, peerDependencies, version } = manifest;
  if (!('belfry' in { ...dependencies, ...devDependencies, ...peerDependencies }) && !keywords?.includes('belfry')) {
    throw cannotAdd(
      `${name} is not a Belfry module: its package.json has neither the peer dependency nor the keyword "belfry".`,
      `For a library, run \`npm install ${name}\`.`,
    );
  }
  if (/^[a-z][\w-]*$/i.test(spec)) await addPackages(root, { [name]: `^${version}` }, true);
  return manifest;
}

async function removeUnlisted(root: string): Promise<void> {
  // npm trusts this cache, which says that the package is wanted.
  rmSync(join(root, 'node_modules/.package-lock.json'), { force: true });
  // The caller has an error to report already, and a package that stays in node_modules is not loaded.
  await npm(['prune', '--include=dev', '--no-save', '--no-audit'], root, '').catch(() => {});
}

function cannotAdd(problem: string, cure: string): BelfryError {
  return new BelfryError('BELFRY_CANNOT_ADD', problem, { hint: `Nothing was changed. ${cure}` });
}
