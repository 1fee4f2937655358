import { unusedLaminasMethods } from '../../module-manager/index.ts';
import { sectionsWithoutAddon, unreadResources } from './mistakes/addon-sections.ts';
import { sharedControllerKeys } from './mistakes/controller-keys.ts';
import { laminasSections } from './mistakes/laminas-config.ts';
import { deadMethodRoutes } from './mistakes/method-routes.ts';
import { wipedGuards } from './mistakes/null-wipes.ts';
import { proxyCount } from './mistakes/proxy-count.ts';
import { replacedPublicDir } from './mistakes/public-dir.ts';
import type { ApplicationParts } from './parts.ts';
import { unreadTriggers } from './read-triggers.ts';

/** Reports the mistakes in the modules, the configuration, the routes and the controller classes. */
export function reportConfigMistakes(parts: ApplicationParts): void {
  const mistakes = [
    ...sectionsWithoutAddon(parts),
    ...wipedGuards(parts),
    ...deadMethodRoutes(parts, parts.router),
    ...sharedControllerKeys(parts, parts.controllers.names, parts.services),
    ...laminasSections(parts),
    ...proxyCount(parts),
    ...replacedPublicDir(parts, parts.root),
    ...parts.controllers.entries.flatMap((entry) => unreadResources(entry.class, parts)),
  ];
  for (const mistake of mistakes) parts.mistakes.report(mistake);
  for (const warning of unreadTriggers(parts.modules)) parts.mistakes.warn(warning);
}

/** Reports Laminas methods that a module defines but has not called itself. */
export function reportModuleMistakes({ modules, sources, mistakes }: ApplicationParts): void {
  for (const module of modules) {
    const config = sources.find((source) => source.module === module.name)?.config;
    for (const mistake of unusedLaminasMethods(module, config)) mistakes.report(mistake);
  }
}
