import { GUARD, type Identifier } from '../../events/internal.ts';
import type { Mistakes } from '../diagnostics/mistakes.ts';
import { type Copy, isFromSecondCopy, otherCopies, secondCopyError, THIS_COPY } from '../diagnostics/second-copy.ts';
import { BASE_CONTROLLERS } from './entry-targets.ts';
import type { ApplicationParts } from './parts.ts';

/** Reports a second copy of Belfry that the boot has loaded, or whose classes or guards the application uses. */
export function reportSecondCopy(parts: ApplicationParts, loadedBefore: readonly Copy[]): void {
  const evidence = evidenceOf(parts, loadedBefore);
  if (evidence !== undefined) parts.mistakes.report(secondCopyError(evidence));
}

/** A listener on another copy's base controller is meant for the application's controllers. */
export function ownIdentifier(identifier: Identifier, mistakes: Mistakes): Identifier {
  if (typeof identifier !== 'function' || !isFromSecondCopy(identifier)) return identifier;
  if (!Object.hasOwn(BASE_CONTROLLERS, identifier.name)) return identifier;
  mistakes.report(secondCopyError(`a listener has its ${identifier.name} as the target`));
  return BASE_CONTROLLERS[identifier.name as keyof typeof BASE_CONTROLLERS];
}

function evidenceOf(
  { controllers, services, shared, events }: ApplicationParts,
  loadedBefore: readonly Copy[],
): string | undefined {
  const slots = [shared, events].flatMap(({ registry }) => registry.slots(undefined));
  const ofGuards = slots.map(
    ({ registration }) => Reflect.get(Object(registration.implementation), GUARD) as Copy | undefined,
  );
  const copy = [...otherCopies().filter((each) => !loadedBefore.includes(each)), ...ofGuards].find(
    (each) => each !== undefined && each !== THIS_COPY,
  );
  if (copy !== undefined) return `it runs on ${THIS_COPY.folder}, and has also loaded ${copy.folder}`;
  const definitions = [...services.providers.all(), ...controllers.entries.map(({ definition }) => definition)];
  const definition = definitions.find(({ useClass, token }) => isFromSecondCopy(useClass ?? token));
  return definition && `${definition.name} in ${definition.source} extends one of its classes`;
}
