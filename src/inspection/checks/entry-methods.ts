import { messageOf } from '../../errors/index.ts';
import { type ApplicationParts, inFakeRequest, isEntry, methodOf } from '../../mvc/internal.ts';
import { isToken } from '../../services/index.ts';
import { shortPath } from '../reports/function-location.ts';
import { moduleFile } from '../reports/source-files.ts';

/**
 * Finds the `listeners` entries that name a method which their service lacks. The boot checks a class, but what a
 * factory returns is known only once it has run.
 */
export function checkEntryMethods(parts: ApplicationParts): string[] {
  const { modules, root, services, sources } = parts;
  return sources.flatMap((source) => {
    const module = modules.find(({ name }) => name === source.module);
    const items: unknown[] = Array.isArray(source.config.listeners) ? source.config.listeners : [];
    if (module?.name.startsWith('belfry/')) return [];
    return items.flatMap((item, index) => {
      if (!isEntry(item) || item.enabled === false) return [];
      const token = item.guard ?? item.listener;
      const definition = isToken(token) ? services.providers.find(token) : undefined;
      if (definition === undefined || (!definition.useFactory && definition.delegators.length === 0)) return [];
      let service: unknown;
      try {
        service = inFakeRequest(parts, () => services.resolve(definition));
      } catch {
        // It may need a real request. The check of the services reports a fault in the wiring.
        return [];
      }
      const file = module && moduleFile(module, root);
      const place = source.file ?? (file ? shortPath(file, root) : `module ${source.module}`);
      try {
        methodOf(service, item.method ?? undefined, definition.name, `listeners[${index}] in ${place}`);
        return [];
      } catch (error) {
        return messageOf(error);
      }
    });
  });
}
