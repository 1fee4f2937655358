import type { StandardSchemaV1 } from '@standard-schema/spec';
import { BelfryError } from '../../errors/index.ts';
import { andThen, type AnyEvent, type MaybePromise } from '../../events/internal.ts';

/** One entry of a module's `triggers`. */
export interface EventDeclaration {
  /** The modules that declare the event, in loading order. */
  readonly modules: readonly string[];
  readonly schema: StandardSchemaV1 | null;
}

export type DeclaredEvents = ReadonlyMap<string, EventDeclaration>;

const MAX_ISSUES = 10;

/**
 * Throws if the event is declared and its params do not fit. It returns a promise only for an asynchronous schema. The
 * schema's output is dropped: production does not run the schema, and listeners must get the same params there.
 */
export function checkParams(declared: DeclaredEvents, { name, params }: AnyEvent): MaybePromise<void> {
  const declaration = declared.get(name);
  if (!declaration?.schema) return;
  return andThen(declaration.schema['~standard'].validate(params), ({ issues }) => {
    if (issues === undefined) return;
    const lines = Array.from(issues, ({ path, message }) => `  ${fieldName(path)}: ${message}`);
    const shown = [...lines.slice(0, MAX_ISSUES), ...(lines.length > MAX_ISSUES ? ['  and more'] : [])];
    throw new BelfryError(
      'BELFRY_EVENT_PARAMS',
      `The params of "${name}" do not fit what the module ${declaration.modules[0]} declares:\n${shown.join('\n')}`,
      { hint: 'Correct the params in trigger(name, target, params), or the schema in "triggers".' },
    );
  });
}

function fieldName(path: StandardSchemaV1.Issue['path'] = []): string {
  const steps = Array.from(path, (step) => {
    const key = typeof step === 'object' ? step.key : step;
    if (typeof key !== 'string') return `[${String(key)}]`;
    return /^[a-z_$][\w$]*$/i.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
  });
  return `params${steps.join('')}`;
}
