import {
  AbstractController,
  Application,
  BelfryError,
  type Router,
  type ServiceManager,
  type Token,
} from '../../../index.ts';
import type { AccessRule } from './auth-config.ts';
import { AccessControl } from './access-control.ts';
import { ControllerRules } from './controller-rules.ts';
import { type NamedAction, namedAction } from './named-actions.ts';
import { nameOf } from './operations.ts';
import { decoratedResources } from './resource-decorator.ts';

interface Rule {
  /** A class, or the token of a controller whose class is not known before it is built. */
  readonly target: Token;
  readonly actions: readonly NamedAction[] | undefined;
  readonly resource: string;
}

/** Collects the access rules of each controller from the configuration and from its decorators. */
export class RuleRegistry {
  readonly #access: AccessControl;
  readonly #tokens: ReadonlyMap<unknown, Token>;
  readonly #rules: readonly Rule[];
  /** A cache by prototype, then by token. Only existing controllers are added, so a client cannot make it grow. */
  readonly #cache = new WeakMap<object, Map<unknown, ControllerRules>>();

  constructor(services: ServiceManager) {
    const { controllers, auth } = services.get(Application).config;
    this.#access = services.get(AccessControl);
    this.#tokens = new Map(Object.entries(controllers ?? {}).filter(([, token]) => token !== null));
    this.#rules = (auth?.rules ?? []).map((rule, index) => this.#read(rule, `auth.rules[${index}]`));
  }

  /**
   * Returns a controller's rules. `key` is the route's `controller`: a class or a name. A rule applies under every name
   * of its controller.
   */
  rulesOf(prototype: object, key: unknown): ControllerRules {
    let byKey = this.#cache.get(prototype);
    if (byKey === undefined) this.#cache.set(prototype, (byKey = new Map()));
    let rules = byKey.get(key);
    if (rules === undefined) byKey.set(key, (rules = this.#collect(prototype, this.#tokens.get(key) ?? key)));
    return rules;
  }

  /** Checks that the resources of controllers exist, as far as that is possible without creating a controller. */
  checkControllers(router: Router): void {
    const routed = router
      .describe()
      .map(({ defaults }) => this.#tokens.get(defaults.controller) ?? defaults.controller);
    for (const token of new Set([...this.#tokens.values(), ...routed])) {
      const prototype = prototypeOf(token);
      if (prototype !== undefined) this.rulesOf(prototype, token).ofClass(prototype);
    }
  }

  /** A controller that is provided as a replacement for another also gets the rules of the one that it replaces. */
  #collect(prototype: object, token: unknown): ControllerRules {
    const replaced = prototypeOf(token);
    const prototypes =
      replaced === undefined || inheritsFrom(prototype, replaced) ? [prototype] : [prototype, replaced];
    const rules = new ControllerRules(prototype.constructor.name, prototypes.at(-1)!, this.#access);
    for (const each of prototypes) {
      for (const [operation, resources] of decoratedResources(each)) {
        for (const resource of resources) {
          this.#access.rolesFor(resource, `@resource() on "${nameOf(operation)}" of ${each.constructor.name}`);
          rules.add(operation, resource);
        }
      }
    }
    for (const { target, actions, resource } of this.#rules) {
      const base = prototypeOf(target);
      if (target !== token && !(base && prototypes.some((each) => inheritsFrom(each, base)))) continue;
      if (actions === undefined) rules.add(undefined, resource);
      for (const action of actions ?? []) rules.addAction(action, resource);
    }
    return rules;
  }

  #read({ controller, actions, resource }: AccessRule, where: string): Rule {
    this.#access.rolesFor(resource, where);
    const target = this.#tokens.get(controller) ?? controller;
    const prototype = prototypeOf(target);
    if (prototype === undefined && !this.#tokens.has(controller)) {
      const name = typeof controller === 'function' ? controller.name : String(controller);
      throw new BelfryError('BELFRY_UNKNOWN_CONTROLLER', `${where} is for "${name}", which is no controller.`, {
        spelling: { given: controller, known: [...this.#tokens.keys()].map(String) },
        hint: `Give a controller's class, or a name from "controllers".`,
      });
    }
    if (actions?.length === 0)
      throw unknownAction(`${where} has an empty list of actions.`, 'Leave "actions" out to mean all.');
    if (actions == null) return { target, resource, actions: undefined };
    if (prototype === undefined)
      throw unknownAction(`${where} names actions of a controller whose class is not known.`, 'Give the class itself.');
    return { target, resource, actions: actions.map((action) => namedAction(action, prototype, where)) };
  }
}

function unknownAction(problem: string, hint: string): BelfryError {
  return new BelfryError('BELFRY_UNKNOWN_ACTION', problem, { hint });
}

function prototypeOf(token: unknown): object | undefined {
  const prototype = typeof token === 'function' ? (token.prototype as object | undefined) : undefined;
  return prototype && inheritsFrom(prototype, AbstractController.prototype as object) ? prototype : undefined;
}

function inheritsFrom(prototype: object, base: object): boolean {
  return prototype === base || Object.prototype.isPrototypeOf.call(base, prototype);
}
