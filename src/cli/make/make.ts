import { applyPlan } from '../scaffold/apply-plan.ts';
import type { ListenerFlags } from './listener-plan.ts';
import { planMigration } from './migration-plan.ts';
import { chooseModule } from '../scaffold/module-folders.ts';
import { parseName } from '../scaffold/names.ts';
import type { Plan } from '../scaffold/plan.ts';
import { planController, planListener, planModule, planService } from '../scaffold/plans.ts';
import { type ProjectLayout, readProject } from '../scaffold/project-layout.ts';

type Kind = 'module' | 'controller' | 'listener' | 'service' | 'guard' | 'command' | 'migration';
type Options = ListenerFlags & { module?: string; api?: boolean };

/**
 * Writes one part of an application, and registers it. Only a command, a guard and a listener with flags load the
 * application's modules.
 */
export async function make(root: string, kind: Kind, given: string, options: Options): Promise<void> {
  const project = readProject(root);
  await applyPlan(project, await planFor(project, kind, given, options));
}

async function planFor(project: ProjectLayout, kind: Kind, given: string, options: Options): Promise<Plan> {
  const { module: wanted, api, ...flags } = options;
  const name = parseName(
    kind === 'command' ? given.replaceAll(':', '-') : given,
    kind === 'service' ? undefined : kind,
  );
  if (kind === 'module') return planModule(project, name);
  const module = chooseModule(project.root, project.modules, wanted);
  if (kind === 'controller') return planController(project, name, module, { api });
  if (kind === 'command') return (await import('./command-plan.ts')).planCommand(project, name, module, given);
  if (kind === 'guard') return (await import('./guard-plan.ts')).planGuard(project, name, module, flags.target);
  if (Object.keys(flags).length > 0)
    return (await import('./listener-plan.ts')).planListenerWith(project, name, module, flags);
  const plans = { listener: planListener, service: planService, migration: planMigration };
  return plans[kind](project, name, module);
}
