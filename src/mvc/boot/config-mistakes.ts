import { unusedLaminasMethods } from '../../module-manager/index.ts';
import type { Kernel } from '../kernel.ts';
import { sectionsWithoutAddon, unreadResources } from './mistakes/addon-sections.ts';
import { sharedControllerKeys } from './mistakes/controller-keys.ts';
import { laminasSections } from './mistakes/laminas-config.ts';
import { deadMethodRoutes } from './mistakes/method-routes.ts';
import { wipedGuards } from './mistakes/null-wipes.ts';

/** Reports the mistakes that the modules, the configuration, the routes and the controller classes show. */
export function reportConfigMistakes(kernel: Kernel): void {
  const mistakes = [
    ...sectionsWithoutAddon(kernel),
    ...wipedGuards(kernel),
    ...deadMethodRoutes(kernel),
    ...sharedControllerKeys(kernel),
    ...laminasSections(kernel),
    ...kernel.controllers.entries.flatMap((entry) => unreadResources(entry.class, kernel)),
  ];
  for (const mistake of mistakes) kernel.mistakes.report(mistake);
}

/** Reports the methods of Laminas that modules have, and have not called themselves so far. */
export function reportModuleMistakes({ modules, sources, mistakes }: Kernel): void {
  for (const module of modules) {
    const config = sources.find((source) => source.module === module.name)?.config;
    for (const mistake of unusedLaminasMethods(module, config)) mistakes.report(mistake);
  }
}
