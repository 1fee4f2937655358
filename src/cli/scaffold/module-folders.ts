import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { BelfryError, describeValue, didYouMean } from '../../errors/index.ts';
import { wordsOf } from './names.ts';

/** The module that a new application has. */
export const MAIN_MODULE = 'application';

export interface ModuleFolder {
  readonly name: string;
  /** The path of the module's `module.ts`, relative to the application's root. */
  readonly file: string;
  readonly text: string;
}

export function modulesIn(root: string): ModuleFolder[] {
  const names = existsSync(join(root, 'modules')) ? readdirSync(join(root, 'modules')) : [];
  return names.toSorted().flatMap((name) => {
    const file = [`modules/${name}/module.ts`, `modules/${name}/module.js`].find((each) =>
      existsSync(join(root, each)),
    );
    return file === undefined ? [] : [{ name, file, text: readFileSync(join(root, file), 'utf8') }];
  });
}

/**
 * Returns the module named by `--module`. Without that flag, it tries the module that contains the working directory,
 * then the main module, then the only module.
 */
export function chooseModule(root: string, modules: readonly ModuleFolder[], wanted: string | undefined): ModuleFolder {
  const named = (name: string | undefined): ModuleFolder | undefined =>
    modules.find((module) => name !== undefined && wordsOf(module.name).join() === wordsOf(name).join());
  const names = modules.map(({ name }) => name);
  if (wanted !== undefined) {
    const found = named(wanted);
    if (found) return found;
    throw new BelfryError('BELFRY_UNKNOWN_MODULE', `modules/ has no module ${describeValue(wanted)}.`, {
      hint: `${didYouMean(wanted, names) ?? ''} \`belfry make module <name>\` writes a new one.`.trim(),
    });
  }
  const around = relative(join(root, 'modules'), workingDirectory(root)).split(sep)[0];
  const found = named(around) ?? named(MAIN_MODULE) ?? (modules.length === 1 ? modules[0] : undefined);
  if (found) return found;
  throw new BelfryError('BELFRY_UNKNOWN_MODULE', 'It is not clear which module is meant.', {
    hint:
      names.length > 0 ? `Add --module with one of: ${names.join(', ')}.` : 'Run `belfry make module <name>` first.',
  });
}

/** `npm run` changes to the application's root, and puts the original working directory in INIT_CWD. */
export function workingDirectory(root: string): string {
  return process.cwd() === root && process.env.INIT_CWD ? process.env.INIT_CWD : process.cwd();
}
