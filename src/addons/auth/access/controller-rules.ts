import type { AccessControl } from './access-control.ts';
import type { NamedAction } from './named-actions.ts';

interface HasResourceId {
  getResourceId?(): unknown;
}

/** Used as `this` when there is no controller instance. It throws if `getResourceId` reads from the instance. */
const NO_INSTANCE = new Proxy(
  {},
  {
    get() {
      throw new Error('It depends on the instance.');
    },
  },
);

/**
 * The resources of one controller. An operation's resources replace the controller's. If there are several on the same
 * level, the user needs all of them.
 */
export class ControllerRules {
  readonly byOperation: Map<string, readonly string[]> = new Map();
  readonly #label: string;
  readonly #access: AccessControl;
  readonly #configured: string[] = [];
  readonly #unverified: NamedAction[] = [];
  /** The prototype of the class that this controller replaces, or its own prototype if it replaces none. */
  readonly #original: HasResourceId;

  constructor(label: string, original: object, access: AccessControl) {
    this.#label = `${label}.getResourceId()`;
    this.#original = original;
    this.#access = access;
  }

  add(operation: string | undefined, resource: string): void {
    if (operation === undefined) this.#configured.push(resource);
    else this.byOperation.set(operation, [...new Set([...(this.byOperation.get(operation) ?? []), resource])]);
  }

  addAction(action: NamedAction, resource: string): void {
    for (const operation of action.operations) this.add(operation, resource);
    if (action.verify) this.#unverified.push(action);
  }

  /**
   * Checks the action names that could not be checked at boot. If the controller lacks one, this throws on every
   * request.
   */
  verifyActions(controller: object): void {
    while (this.#unverified.length > 0) {
      this.#unverified.at(-1)!.verify!(controller);
      this.#unverified.pop();
    }
  }

  /** Whether the controller and all its operations have no resource. */
  isEmptyFor(controller: object): boolean {
    const isNamed = this.#resourceIdOwner(controller).getResourceId !== undefined;
    return !isNamed && this.#configured.length === 0 && this.byOperation.size === 0;
  }

  /** Returns the controller's resources, which apply to every operation that has none of its own. */
  ofController(controller: object): readonly string[] {
    return this.#withResourceId(this.#resourceIdOwner(controller).getResourceId?.call(controller));
  }

  /** Like `ofController`, but without an instance. Returns `undefined` if `getResourceId` needs an instance. */
  ofClass(prototype: object): readonly string[] | undefined {
    let own: unknown;
    try {
      own = this.#resourceIdOwner(prototype).getResourceId?.call(NO_INSTANCE);
    } catch {
      return undefined;
    }
    return this.#withResourceId(own);
  }

  #resourceIdOwner(controller: HasResourceId): HasResourceId {
    return controller.getResourceId === undefined ? this.#original : controller;
  }

  #withResourceId(own: unknown): readonly string[] {
    if (own == null) return this.#configured;
    // A promise is refused below as an unknown resource. Its own rejection must not become an unhandled one.
    if (own instanceof Promise) own.catch(() => {});
    this.#access.rolesFor(own, this.#label);
    return this.#configured.includes(own as string) ? this.#configured : [...this.#configured, own as string];
  }
}
