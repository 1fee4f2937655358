import { dashed, ENDPOINT_LOOKUP, type HasEndpoints, RESTFUL_HANDLERS } from '../../conventions/index.ts';
import { controllerOf, fixedActionOf, locateFunction, type SourceFile, sourceText } from '../../inspection/internal.ts';
import { AbstractRestfulController, JsonStrategy } from '../../mvc/index.ts';
import { actionsOf, type ApplicationParts, type ControllerEntry, isEntry } from '../../mvc/internal.ts';
import { isToken } from '../../services/index.ts';
import type { SourceCopies } from './source-copies.ts';
import type { Export } from './type-references.ts';

/** An action or a restful handler of a controller in one of the application's TypeScript files. */
export interface Action {
  readonly controller: Export;
  readonly file: string;
  readonly className: string;
  readonly method: string;
  readonly isField: boolean;
  /** A restful handler's object is always JSON. A restful controller's action sends JSON if it has no template. */
  readonly kind: 'action' | 'restfulAction' | 'handler';
  /** The method, or the class if the action is a field. */
  readonly implementation: unknown;
  /** The name of its default template. */
  readonly template: string;
  /** Whether a route leads to it, and its variables are not sent as JSON or to the not-found template. */
  readonly isRendered: boolean;
}

export async function listActions(
  parts: ApplicationParts,
  scripts: readonly SourceFile[],
  copies: SourceCopies,
): Promise<Action[]> {
  const routed = routedActions(parts);
  const sendsJson = jsonControllers(parts, scripts);
  const actions: Action[] = [];
  for (const entry of parts.controllers.entries) {
    const target = entry.class;
    const controller = await copies.findController(target);
    if (target === undefined || controller === undefined) continue;
    const prototype = target.prototype as object;
    const names = routed.get(entry) ?? new Set();
    const isRestful = prototype instanceof AbstractRestfulController;
    const isHtml = !sendsJson(entry);
    const add = (name: string, method: string, kind: Action['kind'], isRouted: boolean): void => {
      const implementation: unknown = Reflect.get(prototype, method) ?? target;
      const isEndpoint = (prototype as HasEndpoints<unknown>)[ENDPOINT_LOOKUP]?.('GET', { action: name }) !== undefined;
      actions.push({
        controller,
        file: locateFunction(target)!.file,
        className: target.name,
        method,
        isField: !(method in prototype),
        kind,
        implementation,
        template: entry.template(target, name),
        isRendered: isHtml && !isEndpoint && isRouted && !/\.status\s*=\s*404\b/.test(sourceText(implementation)),
      });
    };
    // An arrow function in a field is not on the prototype, so only the class's source shows its name.
    const fields = [...sourceText(target).matchAll(/\b([a-z]\w*)Action(?=\s*=[^=]|["'],)/g)];
    const methods = new Map([
      ...fields.map(([method, name]) => [dashed(name!), method] as const),
      ...actionsOf(prototype),
    ]);
    for (const [name, method] of methods) {
      // An endpoint always sends JSON. A controller that replaces a class keeps that class's endpoints.
      const isEndpoint = [target, entry.definition.token].some((each) =>
        (each as { prototype?: HasEndpoints }).prototype?.[ENDPOINT_LOOKUP]?.('GET', { action: name }),
      );
      if (!isEndpoint) add(name, method, isRestful ? 'restfulAction' : 'action', names.has(name) || names.has('*'));
    }
    for (const handler of isRestful ? RESTFUL_HANDLERS : [])
      if (typeof Reflect.get(prototype, handler) === 'function') add(handler, handler, 'handler', true);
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
