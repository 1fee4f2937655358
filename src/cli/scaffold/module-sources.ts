import { readdirSync } from 'node:fs';
import { join, sep } from 'node:path';
import type { ModuleFolder } from './module-folders.ts';
import { type ProjectLayout, textOf } from './project-layout.ts';

/** The module's scripts without its tests, relative to the application's root. */
export function sourcesOf({ root }: ProjectLayout, module: ModuleFolder): string[] {
  return readdirSync(join(root, 'modules', module.name), { recursive: true, encoding: 'utf8' })
    .filter((file) => /(?<!\.test)\.[jt]s$/.test(file) && !file.includes('node_modules'))
    .map((file) => `modules/${module.name}/${file.replaceAll(sep, '/')}`);
}

export function fileThatCreates(project: ProjectLayout, table: string): string | undefined {
  const creation = new RegExp(`\\.createTable\\(\\s*['"]${table}['"]`);
  return project.modules
    .flatMap((module) => sourcesOf(project, module))
    .find((file) => creation.test(textOf(project, file)));
}
