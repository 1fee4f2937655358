import type { HasGeneratedTypes } from '../conventions/index.ts';
import { BelfryError, describeValue, invalidArgument } from '../errors/index.ts';

export type Variables = Record<string, unknown>;

export declare const modelTypes: unique symbol;

/**
 * A template's name and variables, and the models whose output it prints. The type parameters are inferred, and let
 * `belfry typecheck` check the template.
 */
export class ViewModel<Given extends object = Variables, Name extends string | undefined = string | undefined> {
  /**
   * Exists only as a type. Because of `keys`, no model is a subtype of one with other variables, so the compiler keeps
   * each model that an action returns in the action's return type.
   */
  declare readonly [modelTypes]?: HasGeneratedTypes extends true
    ? { variables: { [Key in keyof Given & string]-?: Given[Key] }; keys: keyof Given & string; template: Name }
    : unknown;
  variables: Variables;
  /**
   * For an action's result, the default is `<module>/<controller>/<action>`. A layout without a template prints only
   * its content.
   */
  template: string | undefined = undefined;
  /** Render this model alone, without the layout. */
  terminal: boolean = false;
  /**
   * The parent's variable that receives this model's output. The output of children with the same `captureTo` is joined
   * in order.
   */
  captureTo: string = 'content';
  children: ViewModel[] = [];

  constructor(variables?: Given | object, options?: { template?: Name; terminal?: boolean }) {
    if (variables != null && typeof variables !== 'object')
      throw invalidArgument("A view model's variables", 'an object', variables);
    // Copied, because listeners add variables, and the object may be a constant that many requests return.
    this.variables = variables == null ? {} : copyOf(variables);
    if (options === undefined) return;
    this.template = options.template;
    this.terminal = options.terminal ?? false;
  }

  /** Adds a model that is rendered first, and that this one's template prints as `<%~ it[captureTo] %>`. */
  addChild(child: ViewModel, captureTo?: string): void {
    if (!(child instanceof ViewModel)) throw invalidArgument('A child', 'a ViewModel', child);
    if (contains(child, this)) throw ownChildError(this);
    if (captureTo !== undefined) child.captureTo = captureTo;
    this.children.push(child);
  }
}

function contains(tree: ViewModel, model: ViewModel): boolean {
  return tree === model || tree.children.some((child) => contains(child, model));
}

function ownChildError({ template }: ViewModel): BelfryError {
  const model = template === undefined ? 'A view model' : `The view model of ${describeValue(template)}`;
  return new BelfryError('BELFRY_VIEW_MODEL_CYCLE', `${model} would become its own child.`, {
    hint: 'Did a listener or an action return the layout? `(e) => (e.viewModel = layout)` does: put braces around the assignment.',
  });
}

/** A value that is always sent as JSON, with no layout. */
export class JsonModel extends ViewModel {
  value: unknown;

  constructor(value?: unknown) {
    super();
    this.value = value;
    this.terminal = true;
  }
}

/** Makes a shallow copy. For an instance of a class, the copy also has the getters' values and the bound methods. */
export function copyOf(variables: object): Variables {
  const prototype: unknown = Object.getPrototypeOf(variables);
  if (prototype === Object.prototype || prototype === null) return { ...variables };
  const copy: Variables = { ...variables };
  for (
    let link = prototype as object;
    link !== Object.prototype && link !== null;
    link = Object.getPrototypeOf(link) as object
  ) {
    for (const key of Object.getOwnPropertyNames(link)) {
      if (key === 'constructor' || Object.hasOwn(copy, key)) continue;
      const member: unknown = Reflect.get(variables, key);
      copy[key] = typeof member === 'function' ? member.bind(variables) : member;
    }
  }
  return copy;
}
