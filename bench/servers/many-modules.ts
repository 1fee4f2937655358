import type { Config, Module, Routes } from 'belfry';
import { hasApiKey, ProductController } from './belfry-shop.ts';
import { Products } from './catalogue.ts';

/** Each module has a controller, a service, a guard of its own on that controller, and its share of the routes `/r<n>/:id`. */
export function manyModules(modules: number, routes: number): Module[] {
  return Array.from({ length: modules }, (_, index): Module => {
    const controller = class extends ProductController {};
    const own: Record<string, Routes[string]> = {};
    for (let route = index; route < routes; route += modules) {
      own[`r${route}`] = {
        type: 'segment',
        options: { route: `/r${route}/:id`, defaults: { controller, action: 'show' } },
      };
    }
    const config: Config = {
      router: { routes: own },
      serviceManager: { providers: [index === 0 ? Products : class extends Products {}] },
      listeners: [{ target: controller, guard: hasApiKey, name: `m${index}.guard` }],
    };
    return { name: `m${index}`, getConfig: () => config };
  });
}
