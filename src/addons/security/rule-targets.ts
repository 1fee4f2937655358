import { type Application, BelfryError, Router, type Token } from '../../index.ts';
import { invalidSetting } from './security-config.ts';

/**
 * Returns the routes that a rule covers. `name/*` means that route and all routes below it. A name that matches no
 * route fails the boot.
 */
export function coveredRoutes(application: Application, names: readonly string[], key: string): ReadonlySet<string> {
  const known = application.services
    .get(Router)
    .describe()
    .map(({ name }) => name);
  const below = (parent: string): string[] => known.filter((name) => name.startsWith(`${parent}/`));

  function expand(name: string): string[] {
    if (known.includes(name)) return [name];
    const isSubtree = typeof name === 'string' && name.endsWith('/*');
    const parent = isSubtree ? name.slice(0, -2) : name;
    const subtree = [...known.filter((each) => each === parent), ...below(parent)];
    if (subtree.length === 0)
      throw invalidSetting(key, `names "${name}", but no route has that name`, { spelling: { given: parent, known } });
    if (isSubtree) return subtree;
    throw invalidSetting(key, `names "${name}", which is only a parent and matches no request itself`, {
      hint: `Write "${name}/*" for all the routes below it.`,
    });
  }

  const covered = new Set(names.flatMap(expand));
  for (const name of names) {
    const children = below(name);
    // If the list names some of the children, assume that the others are left out on purpose.
    if (children.length === 0 || children.some((child) => covered.has(child))) continue;
    application.reportMistake(
      new BelfryError(
        'BELFRY_RULE_COVERS_LESS',
        `security.${key} names the route "${name}", which does not cover the routes below it, such as "${children[0]}".`,
        {
          hint: `Write "${name}/*" for that route and all below it. To cover it alone, declare it as a route with no children.`,
        },
      ),
    );
  }
  return covered;
}

/**
 * Reports each exempt class that has subclasses in use as controllers, because subclasses do not inherit the exemption.
 */
export function reportExemptBaseClasses(
  application: Application,
  exempt: { given: readonly Token[]; controllers: ReadonlySet<unknown>; routes: ReadonlySet<string> },
): void {
  const mapped = new Map<unknown, unknown>(Object.entries(application.config.controllers ?? {}));
  const routes = application.services
    .get(Router)
    .describe()
    .map(({ name, defaults }) => ({ name, controller: mapped.get(defaults.controller) ?? defaults.controller }));
  const inUse = new Set([...mapped.values(), ...routes.map(({ controller }) => controller)]);

  function isExempt(controller: unknown): boolean {
    const own = routes.filter((route) => route.controller === controller);
    return exempt.controllers.has(controller) || (own.length > 0 && own.every(({ name }) => exempt.routes.has(name)));
  }

  for (const base of exempt.given) {
    if (typeof base !== 'function') continue;
    const subclasses = [...inUse].filter(
      (each): each is typeof base => typeof each === 'function' && each.prototype instanceof base,
    );
    const missed = subclasses.filter((each) => !isExempt(each)).map(({ name }) => name);
    // If the list names a controller and some of its subclasses, assume that the others are left out on purpose.
    if (missed.length === 0 || (inUse.has(base) && subclasses.some((each) => exempt.controllers.has(each)))) continue;
    application.reportMistake(
      new BelfryError(
        'BELFRY_RULE_COVERS_LESS',
        `security.csrf.exempt.controllers names the base class ${base.name}, which does not exempt ${missed.join(' or ')}.`,
        {
          hint: `List each subclass. To exempt ${base.name} alone, name its routes under "security.csrf.exempt.routes".`,
        },
      ),
    );
  }
}
