import { Application, type HttpResponse, type MvcEvent, type ServiceManager } from '../../index.ts';
import { forbidden } from './forbidden.ts';
import { Identity } from './identity.ts';
import { LoginPage } from './login-page.ts';
import { AccessControl } from './access/access-control.ts';
import { operationFor } from './access/operations.ts';
import { RuleRegistry } from './access/rule-registry.ts';

type GuardResult = Promise<HttpResponse | undefined> | undefined;

/**
 * Checks access for each dispatch, by the controller and the operation that will run. It is synchronous if everybody
 * has access.
 */
export class Guard {
  readonly #access: AccessControl;
  readonly #registry: RuleRegistry;
  readonly #loginPage: LoginPage;
  readonly #denyByDefault: boolean;
  /** The operation that was checked for each dispatch. */
  readonly #checked = new WeakMap<MvcEvent, string | undefined>();

  constructor(services: ServiceManager) {
    this.#access = services.get(AccessControl);
    this.#registry = services.get(RuleRegistry);
    this.#loginPage = services.get(LoginPage);
    this.#denyByDefault = services.get(Application).config.auth?.denyByDefault === true;
  }

  /** The listener `belfry.auth.guard`. */
  check(e: MvcEvent): GuardResult {
    const controller = e.controller!;
    const { params } = e.routeMatch!;
    const rules = this.#registry.rulesOf(Object.getPrototypeOf(controller) as object, params.controller);
    if (!this.#denyByDefault && rules.isEmptyFor(controller)) return undefined;

    rules.verifyActions(controller);
    const operation = operationFor(controller, e.request.method, params);
    this.#checked.set(e, operation);
    const own = operation === undefined ? undefined : rules.byOperation.get(operation);
    if (own === undefined && this.#loginPage.isDispatchedBy(e)) return undefined;
    const resources = own ?? rules.ofController(controller);
    const isOpen = resources.length === 0 ? !this.#denyByDefault : resources.every((each) => this.#access.isOpen(each));
    return isOpen ? undefined : this.#decide(e, resources);
  }

  /** The listener `belfry.auth.recheck`. It checks again if a listener has chosen another action since `check` ran. */
  recheck(e: MvcEvent): GuardResult {
    if (!this.#checked.has(e)) return undefined;
    const isSame = this.#checked.get(e) === operationFor(e.controller!, e.request.method, e.routeMatch!.params);
    return isSame ? undefined : this.check(e);
  }

  async #decide(e: MvcEvent, resources: readonly string[]): Promise<HttpResponse | undefined> {
    const user = await e.services.get(Identity).user();
    let isAllowed = resources.length > 0;
    for (const resource of resources) isAllowed &&= await this.#access.allows(user, resource, e);
    if (isAllowed) return undefined;
    if (user === undefined) return this.#loginPage.requireLogin(e);
    throw forbidden(
      e.request,
      resources.filter((each) => !this.#access.isOpen(each)),
    );
  }
}
