import { existsSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { importFile, isPlainObject } from '../../config/index.ts';
import { BelfryError, describeValue, messageOf } from '../../errors/index.ts';
import type { ApplicationOptions } from '../../mvc/index.ts';
import { installedIn } from '../environment/installation.ts';
import { isBuilt, optionsFileOf } from '../environment/project.ts';
import { forBuild } from './built-options.ts';

/** Returns the default export of `config/application.ts`, with `root` set. */
export async function loadOptions(root: string): Promise<ApplicationOptions & { root: string }> {
  const file = optionsFileOf(root)!;
  const exported = (await explainingMissingInstall(root, () => importFile(file))).default;
  if (!isPlainObject(exported)) {
    throw new BelfryError(
      'BELFRY_INVALID_CONFIG',
      `The default export of ${relative(root, file)} must be the application's options, but is ${describeValue(exported)}.`,
      { hint: "Write `export default { modules: ['application'] }`." },
    );
  }
  const given = exported as ApplicationOptions;
  const options = { ...given, root: resolve(root, given.root ?? '.') };
  return isBuilt(root) ? forBuild(options) : options;
}

/**
 * Runs `work`, which imports the application's files. If that fails because `npm install` was not run, the error says
 * so.
 */
export async function explainingMissingInstall<Result>(root: string, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (cause) {
    const isUninstalled = installedIn(root) === undefined && !existsSync(join(root, 'node_modules'));
    if (!isUninstalled || !/Cannot find (?:package|module) ['"]belfry/.test(messageOf(cause))) throw cause;
    throw new BelfryError('BELFRY_NOT_INSTALLED', `The packages of the application in ${root} are not installed.`, {
      hint: 'Run `npm install` beside its package.json.',
    });
  }
}
