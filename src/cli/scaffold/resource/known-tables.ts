import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { ModuleFolder } from '../module-folders.ts';
import { sourcesOf } from '../module-sources.ts';
import { type ProjectLayout, textOf } from '../project-layout.ts';

/** A table that a migration of the application creates. */
export interface KnownTable {
  readonly name: string;
  readonly module: ModuleFolder;
  readonly isOwned: boolean;
  /** The column that names a row for people, if there is one. */
  readonly labelColumn: string | undefined;
  readonly hasIntegerId: boolean;
}

const STATEMENT = /\.(create|alter)Table\(\s*['"](\w+)['"]([^]*?)\.execute\(/g;
const LABEL = /addColumn\(\s*['"](\w+)['"],\s*['"]varchar\(255\)['"],[^\n]*notNull/;

/** Finds the tables in the text of the application's migrations. */
export function knownTables(project: ProjectLayout): KnownTable[] {
  const statements = project.modules.flatMap((module) =>
    sourcesOf(project, module)
      .flatMap((file) => [...textOf(project, file).matchAll(STATEMENT)])
      .map(([, verb, name, text]) => ({ module, verb, name: name!, text: text! })),
  );
  return statements
    .filter(({ verb }) => verb === 'create')
    .map(({ module, name, text }) => ({
      name,
      module,
      isOwned: statements.some((each) => each.name === name && /['"]ownerId['"]/.test(each.text)),
      labelColumn: LABEL.exec(text)?.[1],
      hasIntegerId: /addColumn\(\s*['"]id['"],\s*['"](?:integer|serial)['"]/.test(text),
    }));
}

export function hasFile({ root }: ProjectLayout, file: string): boolean {
  return existsSync(join(root, file));
}
