import { Inspector } from '../../index.ts';
import { controllerOf, requirementsOf } from '../../inspection/internal.ts';
import type { ApplicationParts } from '../../mvc/internal.ts';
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

  const page = await openPageOf(parts, target);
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

/** Returns the path of a page that the target covers and that needs no login, for the guard's test. */
async function openPageOf(parts: ApplicationParts, { classes }: Target): Promise<string | undefined> {
  for (const route of parts.router.describe()) {
    const { methods, pattern, parameters, host, scheme } = route;
    const controller = controllerOf(parts, route);
    const isPlain = parameters.length === 0 && !host && !scheme && /^\/[\w/.-]*$/.test(pattern);
    if (!isPlain || !controller || !classes.includes(controller) || (methods?.length && !methods.includes('GET')))
      continue;
    // An add-on may be unable to tell without its services.
    const requires = await parts.scope
      .run(() => requirementsOf(parts, parts.services.get(Inspector), route))
      .catch(() => undefined);
    if (requires?.length === 0) return pattern;
  }
  return undefined;
}
