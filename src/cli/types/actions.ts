import { controllerOf, fixedActionOf, locateFunction, type SourceFile } from '../../inspection/internal.ts';
import { JsonStrategy } from '../../mvc/index.ts';
import { actionsOf, type ApplicationParts, type ControllerEntry, isEntry } from '../../mvc/internal.ts';
import { isToken } from '../../services/index.ts';
import { type Export, findExport } from './type-references.ts';

/** An action of a controller that the application exports from a TypeScript file. */
export interface Action {
  readonly controller: Export;
  readonly className: string;
  readonly method: string;
  readonly isField: boolean;
  /** The method, or the class if the action is a field. */
  readonly implementation: unknown;
  /** The name of its default template. */
  readonly template: string;
  /** Whether a route leads to it, and its variables are not sent as JSON. */
  readonly isRendered: boolean;
}

export async function listActions(parts: ApplicationParts, scripts: readonly SourceFile[]): Promise<Action[]> {
  const routed = routedActions(parts);
  const sendsJson = jsonControllers(parts, scripts);
  const actions: Action[] = [];
  for (const entry of parts.controllers.entries) {
    const target = entry.class;
    const controller = await findExport(target, parts.root);
    if (target === undefined || controller === undefined) continue;
    const prototype = target.prototype as object;
    const names = routed.get(entry) ?? new Set();
    // An arrow function in a field is not on the prototype, so only a route shows its name.
    const methods = new Map([...[...names].map((name) => [name, methodFor(name)] as const), ...actionsOf(prototype)]);
    methods.delete('*');
    const isHtml = !sendsJson(entry);
    for (const [name, method] of methods) {
      actions.push({
        controller,
        className: target.name,
        method,
        isField: !(method in prototype),
        implementation: Reflect.get(prototype, method) ?? target,
        template: entry.template(target, name),
        isRendered: isHtml && (names.has(name) || names.has('*')),
      });
    }
  }
  return actions;
}

/** Returns the actions that routes lead to, by controller. `*` means that the URL chooses the action. */
function routedActions(parts: ApplicationParts): Map<ControllerEntry, Set<string>> {
  const { controllers, router } = parts;
  const routed = new Map<ControllerEntry, Set<string>>();
  for (const route of router.describe()) {
    const keys = route.parameters.includes('controller')
      ? controllers.names
      : [controllerOf(parts, route) && route.defaults.controller];
    for (const entry of keys.flatMap((key) => controllers.find(key) ?? [])) {
      const action = route.parameters.includes('action')
        ? '*'
        : fixedActionOf(route, Object(entry.class?.prototype) as object);
      if (action !== undefined) routed.set(entry, (routed.get(entry) ?? new Set()).add(action));
    }
  }
  return routed;
}

function methodFor(action: string): string {
  return `${action.replaceAll(/-(.)/g, (_, letter: string) => letter.toUpperCase())}Action`;
}

/**
 * Returns a test for controllers that may send their variables as JSON, and so need no template. The targets of a
 * `listeners` entry are known. Code that gets `JsonStrategy` from the service manager may apply it to any controller.
 */
function jsonControllers(parts: ApplicationParts, scripts: readonly SourceFile[]): (entry: ControllerEntry) => boolean {
  const targets = new Set(
    (parts.config.listeners ?? []).flatMap((item): unknown[] => {
      if (!isEntry(item) || !isToken(item.listener) || item.method === 'negotiate') return [];
      return parts.services.providers.classOf(item.listener) === JsonStrategy ? [item.target ?? '*'].flat() : [];
    }),
  );
  const users = scripts.filter(({ text }) => /(?:get\(|new )JsonStrategy\b|(?<!listener):\s*JsonStrategy\b/.test(text));
  const controllerFiles = new Set(parts.controllers.entries.map((entry) => locateFunction(entry.class)?.file));
  if (targets.has('*') || users.some(({ file }) => !controllerFiles.has(file))) return () => true;
  return (entry) =>
    entry.eventsOfClass().identifiers.some((identifier) => targets.has(identifier)) ||
    users.some(({ file }) => file === locateFunction(entry.class)?.file);
}
