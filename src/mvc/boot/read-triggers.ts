import type { StandardSchemaV1 } from '@standard-schema/spec';
import { isPlainObject } from '../../config/index.ts';
import { BelfryError, describeValue } from '../../errors/index.ts';
import type { Module } from '../model/app-config.ts';
import type { DeclaredEvents, EventDeclaration } from '../model/declared-events.ts';
import { LIFECYCLE_EVENTS } from '../model/mvc-event.ts';

/** Collects the events that the modules declare. A `triggers` that is not a map of schemas and `null` is the module's own. */
export function readTriggers(modules: readonly Module[]): DeclaredEvents {
  const declared = new Map<string, EventDeclaration>();
  for (const module of modules) {
    const entries = entriesOf(module);
    if (!entries.every((entry): entry is [string, StandardSchemaV1 | null] => isDeclaration(entry[1]))) continue;
    for (const [event, schema] of entries) {
      const invalid = (problem: string, hint: string): BelfryError =>
        new BelfryError('BELFRY_INVALID_MODULE', `The module ${module.name} declares "${event}", ${problem}.`, {
          hint,
        });
      if (event === '' || event === '*' || LIFECYCLE_EVENTS.includes(event))
        throw invalid('which cannot be an event of its own', `Use a name such as "${module.name}.changed".`);
      const earlier = declared.get(event);
      if (earlier && earlier.schema !== schema) {
        throw invalid(
          `but the module ${earlier.modules[0]} declares it with other params`,
          'Declare it once, or use the same schema object in both.',
        );
      }
      declared.set(event, { modules: [...(earlier?.modules ?? []), module.name], schema });
    }
  }
  return declared;
}

/** Returns a warning for each `triggers` that is not read, although it holds a schema and so was probably meant to be. */
export function unreadTriggers(modules: readonly Module[]): BelfryError[] {
  const holdsSchema = (value: unknown): boolean =>
    isSchema(value) || (isPlainObject(value) && Object.values(value).some(isSchema));
  return modules.flatMap((module) => {
    const entries = entriesOf(module);
    const wrong = entries.find(([, value]) => !isDeclaration(value));
    if (wrong === undefined || !entries.some(([, value]) => holdsSchema(value))) return [];
    return new BelfryError(
      'BELFRY_UNREAD_TRIGGERS',
      `The module ${module.name} declares no events, because "${wrong[0]}" in its "triggers" is ${describeValue(wrong[1])}.`,
      { hint: 'Give each event one schema, such as z.object({ ... }), or null.' },
    );
  });
}

function entriesOf(module: Module): [string, unknown][] {
  try {
    const triggers: unknown = Reflect.get(module, 'triggers');
    return isPlainObject(triggers) ? Object.entries(triggers) : [];
  } catch {
    // The module's own getter of this name may work only after the boot.
    return [];
  }
}

function isDeclaration(value: unknown): boolean {
  return value === null || isSchema(value);
}

function isSchema(value: unknown): boolean {
  return typeof (value as Partial<StandardSchemaV1> | undefined)?.['~standard']?.validate === 'function';
}
