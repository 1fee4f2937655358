import { Application, HttpError, type HttpResponse, type MvcEvent, type ServiceManager } from '../../../index.ts';
import { Identity } from '../identity.ts';
import { LoginPage } from '../login-page.ts';
import { AccessControl } from './access-control.ts';
import { operationFor } from './operations.ts';
import { RuleBook } from './rule-book.ts';

type Verdict = Promise<HttpResponse | undefined> | undefined;

/** Judges each dispatch by the controller and the operation that will run. Where all is open to everybody it stays synchronous. */
export class Guard {
  readonly #access: AccessControl;
  readonly #book: RuleBook;
  readonly #loginPage: LoginPage;
  readonly #denyByDefault: boolean;
  /** The operation that each dispatch was judged by. */
  readonly #judged = new WeakMap<MvcEvent, string | undefined>();

  constructor(services: ServiceManager) {
    this.#access = services.get(AccessControl);
    this.#book = services.get(RuleBook);
    this.#loginPage = services.get(LoginPage);
    this.#denyByDefault = services.get(Application).config.auth?.denyByDefault === true;
  }

  /** The listener `belfry.auth.guard`. */
  check(e: MvcEvent): Verdict {
    const controller = e.controller!;
    const { params } = e.routeMatch!;
    const rules = this.#book.rulesOf(Object.getPrototypeOf(controller) as object, params.controller);
    if (!this.#denyByDefault && rules.areNoneFor(controller)) return undefined;

    rules.verifyActions(controller);
    const operation = operationFor(controller, e.request.method, params);
    this.#judged.set(e, operation);
    const own = operation === undefined ? undefined : rules.byOperation.get(operation);
    if (own === undefined && this.#loginPage.isDispatchedBy(e)) return undefined;
    const resources = own ?? rules.ofController(controller);
    const isOpen = resources.length === 0 ? !this.#denyByDefault : resources.every((each) => this.#access.isOpen(each));
    return isOpen ? undefined : this.#decide(e, resources);
  }

  /** The listener `belfry.auth.recheck`: judges again if a listener has chosen another action since `check` has run. */
  recheck(e: MvcEvent): Verdict {
    if (!this.#judged.has(e)) return undefined;
    const isSame = this.#judged.get(e) === operationFor(e.controller!, e.request.method, e.routeMatch!.params);
    return isSame ? undefined : this.check(e);
  }

  async #decide(e: MvcEvent, resources: readonly string[]): Promise<HttpResponse | undefined> {
    const user = await e.services.get(Identity).user();
    let isAllowed = resources.length > 0;
    for (const resource of resources) isAllowed &&= await this.#access.allows(user, resource, e);
    if (isAllowed) return undefined;
    if (user === undefined) return this.#loginPage.turnAway(e);
    throw new HttpError(403);
  }
}
