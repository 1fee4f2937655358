import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { optionsFileOf } from '../environment/project.ts';
import { type ModuleFolder, modulesIn } from './module-folders.ts';

/** What a generator knows of an application. It comes from reading files, and none of their code is run. */
export interface ProjectLayout {
  readonly root: string;
  /** `config/application.ts` or `.js`. */
  readonly optionsFile: string;
  readonly modules: readonly ModuleFolder[];
}

export function readProject(root: string): ProjectLayout {
  return { root, optionsFile: `config/${basename(optionsFileOf(root)!)}`, modules: modulesIn(root) };
}

/** Returns the text of one of the application's files, or `''` if there is no such file. */
export function textOf({ root }: ProjectLayout, file: string): string {
  return existsSync(join(root, file)) ? readFileSync(join(root, file), 'utf8') : '';
}

/** Returns the file of the layout that pages are shown in. An application that is only an API has none. */
export function layoutFileOf({ root, modules }: ProjectLayout): string | undefined {
  return modules
    .map(({ name }) => `modules/${name}/view/layout/layout.eta`)
    .find((file) => existsSync(join(root, file)));
}

/** Whether the application is like one from `belfry new --api`: it has endpoints, and no layout for pages. */
export function isApiOnly(project: ProjectLayout): boolean {
  return layoutFileOf(project) === undefined && configMentions(project, /['"]belfry\/api['"]/);
}

/** Whether a config file or a module's file matches, outside its line comments. */
export function configMentions(project: ProjectLayout, pattern: RegExp): boolean {
  const folder = join(project.root, 'config/autoload');
  const files = (existsSync(folder) ? readdirSync(folder) : []).filter((file) => /\.(?:ts|js|json|ya?ml)$/.test(file));
  return [
    ...[project.optionsFile, ...files.map((file) => `config/autoload/${file}`)].map((file) => textOf(project, file)),
    ...project.modules.map(({ text }) => text),
  ].some((text) => pattern.test(text.replaceAll(/^\s*(?:\/\/|#).*/gm, '')));
}
