import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { optionsFileOf } from '../environment/project.ts';
import { paint, say } from '../output/terminal.ts';
import { chooseModule, modulesIn } from './module-folders.ts';
import { parseName } from './names.ts';
import { type Plan, planController, planListener, planModule, planService } from './plans.ts';
import { wrapInKeys, register } from './register.ts';
import { writeFiles } from './write-files.ts';

const PLANS = { controller: planController, listener: planListener, service: planService };

/**
 * Writes a module, controller, listener or service with its test, and registers it. It runs none of the application's
 * code.
 */
export function make(
  root: string,
  kind: 'module' | keyof typeof PLANS,
  given: string,
  options: { module?: string },
): void {
  const name = parseName(given, kind === 'service' ? undefined : kind);
  const project = { root, optionsFile: `config/${basename(optionsFileOf(root)!)}`, modules: modulesIn(root) };
  const plan =
    kind === 'module'
      ? planModule(project, name)
      : PLANS[kind](project, name, chooseModule(root, project.modules, options.module));

  const text = withRegistration(root, plan);
  writeFiles(root, plan.files, text === undefined ? undefined : { file: plan.registerIn, text });
  for (const file of plan.files.keys()) say(`${paint('green', 'created')}  ${file}`);
  if (text === undefined) printManualSteps(plan);
  else say(`${paint('green', 'updated')}  ${plan.registerIn}`);
  if (plan.page !== undefined) say(`\nIts page is ${paint('bold', plan.page)}`);
}

function withRegistration(root: string, { registerIn, registration }: Plan): string | undefined {
  const bytes = readFileSync(join(root, registerIn));
  // A .js file is loaded without the TypeScript compiler, so it cannot import the new class.
  if (!isUtf8(bytes) || (registration.importLine && registerIn.endsWith('.js'))) return undefined;
  return register(bytes.toString(), registration);
}

function printManualSteps({ registerIn, registration }: Plan): void {
  const block = (text: string): string => `\n${text.replaceAll(/^/gm, '  ')}`;
  say(paint('yellow', `\n${registerIn} was left as it is, because it is not safe to change.`));
  if (registration.importLine) say(`Add this import to it:\n${block(registration.importLine)}\n`);
  const place = registration.within === 'getConfig' ? 'what its getConfig() returns' : 'its default export';
  say(`Add this to ${place}, beside what is there:\n${block(`${wrapInKeys(registration.path, registration)},`)}`);
}
