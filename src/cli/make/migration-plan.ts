import { addMigration } from '../scaffold/edits.ts';
import type { ModuleFolder } from '../scaffold/module-folders.ts';
import { fileThatCreates } from '../scaffold/module-sources.ts';
import type { Name } from '../scaffold/names.ts';
import type { Plan } from '../scaffold/plan.ts';
import { declares, nameTakenError } from '../scaffold/plans.ts';
import { type ProjectLayout, textOf } from '../scaffold/project-layout.ts';
import { fillTemplate } from '../scaffold/templates.ts';
import { assertNotExists } from '../scaffold/write-files.ts';

/**
 * The name chooses what the migration starts with: `create-tags`, `add-due-to-tickets`, or anything else. It is a draft,
 * because a running `belfry dev` would otherwise record it before the user has written it.
 */
export function planMigration(project: ProjectLayout, name: Name, module: ModuleFolder): Plan {
  const file = `migrations/${name.dashed}.ts`;
  const path = `modules/${module.name}/${file}`;
  assertNotExists(project.root, path);
  // A single word may be a keyword, such as `import`.
  const identifier = camelCase(name.dashed.includes('-') ? name.dashed : `${name.dashed}-migration`);
  const lists = `${module.text}\n${textOf(project, `modules/${module.name}/migrations.ts`)}`;
  const key = name.dashed.includes('-')
    ? `['"]${name.dashed}['"]:`
    : `\\b${name.dashed}['"]?: (?:\\{\\s*(?:async )?up\\b|\\w+Migration)`;
  if (new RegExp(key).test(lists) || declares({ ...module, text: lists }, identifier))
    throw nameTakenError(`The module ${module.name} uses the name ${name.dashed}`);

  const [template, values] = startFor(project, name.dashed);
  return {
    addons: ['db'],
    files: new Map([[path, fillTemplate(`make/${template}.ts`, { identifier, ...values })]]),
    edits: [addMigration(project, module, { name: name.dashed, identifier, file })],
    notes: [`Complete ${path}, and remove its line \`draft: true\`. Until then it does not run.`],
  };
}

function startFor(project: ProjectLayout, name: string): [template: string, values: Record<string, string>] {
  const created = /^create-([a-z].*?)(?:-table)?$/.exec(name)?.[1]?.replaceAll('-', '_');
  if (created !== undefined) {
    const creator = fileThatCreates(project, created);
    if (creator !== undefined) throw nameTakenError(`${creator} creates the table ${created}`);
    return ['create-table-migration', { table: created }];
  }
  const [, column, table] = /^add-([a-z].*)-to-([a-z].*?)(?:-table)?$/.exec(name) ?? [];
  if (column === undefined || table === undefined || /\b(?:index|indexes|and)\b/.test(column)) return ['migration', {}];
  return ['add-column-migration', { table: table.replaceAll('-', '_'), column: camelCase(column) }];
}

function camelCase(dashed: string): string {
  return dashed.replaceAll(/-(.)/g, (_, letter: string) => letter.toUpperCase());
}
