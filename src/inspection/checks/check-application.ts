import { messageOf } from '../../errors/index.ts';
import type { Registration } from '../../events/internal.ts';
import { type ApplicationParts, listenerOfMistake, withoutSecrets } from '../../mvc/internal.ts';
import { Inspector } from '../reports/inspector.ts';
import { checkEntryMethods } from './entry-methods.ts';
import { checkListeners } from './listeners.ts';
import { callFinder } from './literal-calls.ts';
import { checkLiteralNames } from './literal-names.ts';
import { checkPlugins } from './plugins.ts';
import { checkControllers, checkRoutes } from './routes.ts';
import { checkServices } from './services.ts';
import { checkTemplates } from './templates.ts';

/** Something that would fail later, or never run. */
export interface Finding {
  readonly area: string;
  readonly message: string;
  /** Set on a mistake of an application that is not `strict`. It does not fail the check. */
  readonly warning?: true;
}

const CHECKS: Record<
  string,
  (parts: ApplicationParts, reported: Set<Registration>) => Iterable<string> | Promise<string[]>
> = {
  services: checkServices,
  controllers: checkControllers,
  routes: checkRoutes,
  templates: checkTemplates,
  names: (parts) => [...checkLiteralNames(parts), ...checkEntryMethods(parts)],
  listeners: checkListeners,
  plugins: checkPlugins,
  modules: askModules,
  // This runs last, because the other checks build controllers and may reveal more mistakes.
  mistakes: listMistakes,
};

/** Runs every check except those of the `skipped` areas, even if one of them throws. */
export async function checkApplication(parts: ApplicationParts, skipped: readonly string[] = []): Promise<Finding[]> {
  const findings: Finding[] = [];
  const reported = new Set<Registration>();
  for (const [area, check] of Object.entries(CHECKS)) {
    if (skipped.includes(area)) continue;
    const messages = new Set<string>();
    try {
      for (const message of await parts.scope.run(() => check(parts, reported))) messages.add(message);
    } catch (error) {
      messages.add(`The check could not be completed. ${messageOf(error)}`);
    }
    const severity =
      (area === 'mistakes' || area === 'names') && !parts.mistakes.isStrict ? { warning: true as const } : {};
    for (const message of messages) {
      const text = area === 'mistakes' ? message : message.replaceAll(/\bBELFRY_[A-Z_]+: /g, '');
      findings.push({ area, message: withoutSecrets(text) as string, ...severity });
    }
  }
  return findings;
}

function listMistakes({ mistakes }: ApplicationParts, reported: Set<Registration>): string[] {
  return mistakes.found.filter((each) => !reported.has(listenerOfMistake.get(each)!)).map(({ message }) => message);
}

async function askModules(parts: ApplicationParts): Promise<string[]> {
  const inspector = parts.services.get(Inspector);
  const findings: string[] = [];
  await inspector.events
    .trigger('check', inspector, { findings, findCalls: callFinder(parts) })
    .catch((error: unknown) => findings.push(`A listener of "check" failed. ${messageOf(error)}`));
  return findings;
}
