import { applyPlan } from './apply-plan.ts';
import { chooseModule } from './module-folders.ts';
import { parseName } from './names.ts';
import { planController, planListener, planModule, planService } from './plans.ts';
import { readProject } from './project-layout.ts';

const PLANS = { controller: planController, listener: planListener, service: planService };

/**
 * Writes a module, controller, listener or service with its test, and registers it. It runs none of the application's
 * code.
 */
export async function make(
  root: string,
  kind: 'module' | keyof typeof PLANS,
  given: string,
  options: { module?: string },
): Promise<void> {
  const name = parseName(given, kind === 'service' ? undefined : kind);
  const project = readProject(root);
  const plan =
    kind === 'module'
      ? planModule(project, name)
      : PLANS[kind](project, name, chooseModule(root, project.modules, options.module));
  await applyPlan(project, plan);
}
