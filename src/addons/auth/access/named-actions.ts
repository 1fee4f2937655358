import { BelfryError } from '../../../index.ts';
import { nameOf, operationsOf } from './operations.ts';
import { sampleFields } from './sample-controller.ts';

/** The operations that an action name in a rule refers to. */
export interface NamedAction {
  readonly operations: readonly string[];
  /** Set if a real instance is needed to check that the action exists. It throws if the action does not exist. */
  readonly verify?: (controller: object) => void;
}

/**
 * Finds an action among a class's methods, or else among the fields of a sample instance. `where` is the rule's config
 * path, for errors.
 */
export function namedAction(name: string, prototype: object, where: string): NamedAction {
  const among = (fields: readonly string[]): string[] =>
    [...operationsOf(prototype, fields)].filter((operation) => nameOf(operation) === name);
  const unknown = (fields: readonly string[]): BelfryError =>
    new BelfryError(
      'BELFRY_UNKNOWN_ACTION',
      `${where} names the action "${name}", which ${prototype.constructor.name} does not have.`,
      { spelling: { given: name, known: [...operationsOf(prototype, fields)].map(nameOf) } },
    );

  const methods = among([]);
  const operations = [`action ${name}`];
  if (methods.includes(`action ${name}`)) return { operations: methods };
  const fields = sampleFields(prototype);
  // A restful handler has this name. If an action in a field has the same name, the rule covers both.
  if (methods.length > 0)
    return { operations: fields ? among(fields.map(([key]) => key)) : [...methods, ...operations] };
  if (fields !== undefined) {
    if (among(functionsIn(fields)).length > 0) return { operations };
    // A factory may later assign a field that is declared without a value.
    const empty = fields.filter(([, value]) => value === undefined).map(([key]) => key);
    if (among(empty).length === 0) throw unknown(functionsIn(fields));
  }
  return {
    operations,
    verify(controller) {
      const real = functionsIn(Object.entries(controller));
      const own = operationsOf(Object.getPrototypeOf(controller) as object, real);
      if (!own.has(`action ${name}`)) throw unknown(real);
    },
  };
}

function functionsIn(fields: readonly [string, unknown][]): string[] {
  return fields.filter(([, value]) => typeof value === 'function').map(([key]) => key);
}
