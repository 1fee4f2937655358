import { controllerOf } from '../../inspection/internal.ts';
import { type ApplicationParts, isEntry } from '../../mvc/internal.ts';
import { addToLiteral } from '../scaffold/edits.ts';
import type { ModuleFolder } from '../scaffold/module-folders.ts';
import type { Name } from '../scaffold/names.ts';
import type { Plan } from '../scaffold/plan.ts';
import { assertNotDeclared, declares } from '../scaffold/plans.ts';
import type { ProjectLayout } from '../scaffold/project-layout.ts';
import { fillTemplate } from '../scaffold/templates.ts';
import { cannotMake, findTarget, hasControllers, importOf, literal, loadParts, type Target } from './targets.ts';

export async function planGuard(
  project: ProjectLayout,
  name: Name,
  module: ModuleFolder,
  given: string | undefined,
): Promise<Plan> {
  const className = `${name.pascal}Guard`;
  const file = `guards/${name.dashed}-guard.ts`;
  assertNotDeclared(project, module, className, file);
  const parts = await loadParts(project.root);
  const target = await findTarget(parts, given ?? module.name);
  if (!hasControllers(target)) {
    throw cannotMake(
      `A guard on ${target.code} would never run, because it is no controller and has none.`,
      'Add --target with a controller, or with a module that has one.',
    );
  }

  const page = openPageOf(parts, target);
  const values = { className, file, module: module.name, optionsFile: project.optionsFile, page: literal(page ?? '') };
  const targetImport = declares(module, target.code) ? '' : importOf(target, project.root, module.file);
  return {
    files: new Map([
      [`modules/${module.name}/${file}`, fillTemplate('make/guard.ts', values)],
      [
        `test/${module.name}/guards/${name.dashed}-guard.test.ts`,
        fillTemplate(page === undefined ? 'make/guard-rule.test.ts' : 'make/guard.test.ts', values),
      ],
    ]),
    edits: [
      addToLiteral(module.file, {
        within: 'getConfig',
        path: ['listeners'],
        brackets: '[]',
        item: `{ name: '${module.name}.${name.dashed}-guard', target: ${target.code}, guard: ${className} }`,
        importLine: `${targetImport}import { ${className} } from './${file}';`,
      }),
    ],
    notes: [`Until you write its rule, only requests from this machine reach the actions of ${target.code}.`],
  };
}

/** Returns the path of a page that the target covers, for the guard's test, unless another guard might answer first. */
function openPageOf(parts: ApplicationParts, { classes }: Target): string | undefined {
  const hasGuards = (parts.config.listeners ?? []).some((item) => isEntry(item) && item.guard != null);
  if (hasGuards || parts.modules.some(({ name }) => name === 'belfry/auth')) return undefined;
  return parts.router.describe().find((route) => {
    const { methods, pattern, host, scheme } = route;
    const isPlain = !host && !scheme && /^\/[\w/.-]*$/.test(pattern) && (!methods?.length || methods.includes('GET'));
    return isPlain && classes.some((each) => each === controllerOf(parts, route));
  })?.pattern;
}
