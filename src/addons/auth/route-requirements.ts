import { AbstractRestfulController, Application, type ServiceManager } from '../../index.ts';
import { Authenticators } from './authentication/authenticators.ts';
import { LoginPage } from './login-page.ts';
import { AccessControl } from './access/access-control.ts';
import { nameOf, operationFor, RESTFUL_METHODS } from './access/operations.ts';
import { RuleRegistry } from './access/rule-registry.ts';

const DENIED = 'denied (no rule)';

interface DescribedRoute {
  readonly name: string;
  readonly methods: readonly string[] | undefined;
  readonly defaults: Readonly<Record<string, unknown>>;
  readonly parameters: readonly string[];
  readonly controller: { readonly prototype: unknown } | undefined;
  readonly requires: string[];
}

/** Tells `belfry routes` what each route requires. */
export class RouteRequirements {
  readonly #access: AccessControl;
  readonly #registry: RuleRegistry;
  readonly #loginPage: LoginPage;
  readonly #denyByDefault: boolean;
  /** Such as `via AccessTokens or session`. It is `undefined` if the application has only the session. */
  readonly #via: string | undefined;

  constructor(services: ServiceManager) {
    this.#access = services.get(AccessControl);
    this.#registry = services.get(RuleRegistry);
    this.#loginPage = services.get(LoginPage);
    this.#denyByDefault = services.get(Application).config.auth?.denyByDefault === true;
    const { all, session } = services.get(Authenticators);
    const ways = [...all.map(({ name }) => name), ...(session ? ['session'] : [])];
    this.#via = all.length === 0 ? undefined : `via ${ways.join(' or ')}`;
  }

  /**
   * The listener `belfry.auth.describe-route`. It lists the route's requirement first, then those of single actions.
   */
  handle({ params: route }: { params: DescribedRoute }): void {
    if (route.controller === undefined) return void route.requires.push('depends on the controller');
    const prototype = route.controller.prototype as object;
    const rules = this.#registry.rulesOf(prototype, route.defaults.controller);
    const isLoginPage = this.#loginPage.hasRoute(route.name) && route.parameters.length === 0;
    const general = isLoginPage ? 'public' : this.#describe(rules.ofClass(prototype));

    const reached = operationsReached(route, prototype, [...rules.byOperation.keys()]);
    const byDescription = new Map<string, string[]>();
    for (const operation of reached) {
      const own = operation === undefined ? undefined : rules.byOperation.get(operation);
      const description = own ? this.#describe(own) : general;
      byDescription.set(description, [...(byDescription.get(description) ?? []), nameOf(operation ?? '')]);
    }
    const needsUser = [...byDescription.keys()].some((each) => !['', 'public', DENIED].includes(each));
    if (byDescription.size === 1) route.requires.push(...[...byDescription.keys()].filter(Boolean));
    else {
      if (byDescription.delete(general) && general !== '') route.requires.push(general);
      for (const [description, names] of byDescription) route.requires.push(`${names.join('/')}: ${description}`);
    }
    if (needsUser && this.#via !== undefined) route.requires.push(this.#via);
  }

  #describe(resources: readonly string[] | undefined): string {
    if (resources === undefined) return 'what getResourceId() says';
    if (resources.length === 0) return this.#denyByDefault ? DENIED : '';
    const describe = (resource: string): string => {
      if (resource === 'public') return resource;
      const roles = this.#access.rolesFor(resource).join(' or ') || 'nobody';
      return `${resource} (${this.#access.hasPolicy ? 'AccessPolicy' : roles})`;
    };
    return resources.map(describe).join(' and ');
  }
}

/** Returns the operations that a route can reach. `undefined` means any operation that has no resource of its own. */
function operationsReached(
  route: DescribedRoute,
  prototype: object,
  withRules: readonly string[],
): Set<string | undefined> {
  const { defaults, parameters, methods } = route;
  const chosen = parameters.includes('action')
    ? [undefined, ...withRules.filter((each) => each.startsWith('action '))]
    : [];
  if (defaults.action != null || !(prototype instanceof AbstractRestfulController))
    return new Set([...chosen, operationFor(prototype, 'GET', { action: defaults.action ?? 'index' })]);
  const ids = parameters.includes('id') ? [undefined, ''] : [defaults.id];
  const handlers = (methods ?? RESTFUL_METHODS).flatMap((method) =>
    ids.map((id) => operationFor(prototype, method, { id })),
  );
  return new Set([...chosen, ...handlers.filter((each) => each !== undefined && nameOf(each) in prototype)]);
}
