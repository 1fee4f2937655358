import { readConfig } from '../run/open-application.ts';
import type { ModuleFolder } from '../scaffold/module-folders.ts';
import { type Name, parseName } from '../scaffold/names.ts';
import type { Plan } from '../scaffold/plan.ts';
import { assertNotDeclared, classFiles, keyFor, nameTakenError, registrationIn } from '../scaffold/plans.ts';
import type { ProjectLayout } from '../scaffold/project-layout.ts';

/** The commands of Belfry, and of its add-ons, which the application may list later. */
export const RESERVED =
  /^(?:help|new|make|add|dev|start|build|types|typecheck|events|routes|config|explain|check|migrate|worker|openapi|schedule|schedule:run|queue:(?:failed|retry|discard))$/;

/** `given` is the name as it was typed. The command keeps its colons, as in `posts:import`. */
export async function planCommand(
  project: ProjectLayout,
  name: Name,
  module: ModuleFolder,
  given: string,
): Promise<Plan> {
  const command = given.includes(':')
    ? given
        .split(':')
        .map((part) => parseName(part).dashed)
        .join(':')
    : name.dashed;
  const className = `${name.pascal}Command`;
  const file = `commands/${name.dashed}-command.ts`;
  assertNotDeclared(project, module, className, file);
  if (RESERVED.test(command) || Object.hasOwn((await readConfig(project.root)).commands ?? {}, command))
    throw nameTakenError(`There is a command "${command}"`);

  const item = `${keyFor(command)}: {
  description: 'say hello',
  arguments: '[name]',
  options: { '--loud': 'end with an exclamation mark' },
  handler: ${className},
}`;
  return {
    files: classFiles(project, module.name, 'command', file, { className, command }),
    ...registrationIn(module, className, file, { path: ['commands'], brackets: '{}', item }),
    notes: [`Run it with: npm run belfry -- ${command}`],
  };
}
