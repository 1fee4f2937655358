import type { AccessControl } from './access-control.ts';
import type { NamedAction } from './named-actions.ts';

interface NamesItsResource {
  getResourceId?(): unknown;
}

/** Stands in for a controller that has not been built, and fails a `getResourceId` that needs one. */
const NO_INSTANCE = new Proxy(
  {},
  {
    get() {
      throw new Error('It depends on the instance.');
    },
  },
);

/** The resources of one controller. Those of an operation take the place of the controller's; on one level, all apply. */
export class ControllerRules {
  readonly byOperation: Map<string, readonly string[]> = new Map();
  readonly #label: string;
  readonly #access: AccessControl;
  readonly #configured: string[] = [];
  readonly #unverified: NamedAction[] = [];
  /** The class that it is provided in place of, if any, or else its own. */
  readonly #original: NamesItsResource;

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

  /** Throws, for every request, if a rule that the boot could not check names an action that the controller lacks. */
  verifyActions(controller: object): void {
    while (this.#unverified.length > 0) {
      this.#unverified.at(-1)!.verify!(controller);
      this.#unverified.pop();
    }
  }

  /** Whether nothing names a resource for the controller, whichever operation runs. */
  areNoneFor(controller: object): boolean {
    const isNamed = this.#namer(controller).getResourceId !== undefined;
    return !isNamed && this.#configured.length === 0 && this.byOperation.size === 0;
  }

  /** The resources of whatever has none of its own. */
  ofController(controller: object): readonly string[] {
    return this.#withOwn(this.#namer(controller).getResourceId?.call(controller));
  }

  /** As `ofController`, with no instance; `undefined` if only an instance can tell. */
  ofClass(prototype: object): readonly string[] | undefined {
    let own: unknown;
    try {
      own = this.#namer(prototype).getResourceId?.call(NO_INSTANCE);
    } catch {
      return undefined;
    }
    return this.#withOwn(own);
  }

  #namer(controller: NamesItsResource): NamesItsResource {
    return controller.getResourceId === undefined ? this.#original : controller;
  }

  #withOwn(own: unknown): readonly string[] {
    if (own == null) return this.#configured;
    // It is about to be refused as no resource, and its own failure would add nothing.
    if (own instanceof Promise) own.catch(() => {});
    this.#access.rolesFor(own, this.#label);
    return this.#configured.includes(own as string) ? this.#configured : [...this.#configured, own as string];
  }
}
