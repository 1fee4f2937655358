import { editDistance } from '../../errors/index.ts';
import { LIFECYCLE_EVENTS } from '../model/mvc-event.ts';
import { VIEW_EVENTS } from './entry-targets.ts';
import type { ApplicationParts } from './parts.ts';

/** Returns the declared event that `event` is probably a typo for. */
export function intendedDeclaration(event: string, { declaredEvents }: ApplicationParts): string | undefined {
  if (declaredEvents.size === 0 || declaredEvents.has(event)) return undefined;
  if (LIFECYCLE_EVENTS.includes(event) || VIEW_EVENTS.includes(event)) return undefined;
  let best: { name: string; distance: number } | undefined;
  for (const name of declaredEvents.keys()) {
    const distance = typoDistance(wordsOf(event), wordsOf(name));
    if (distance < (best?.distance ?? Infinity)) best = { name, distance };
  }
  return best?.name;
}

/** Whether the code of a module, a service or a controller passes this name to `trigger`. */
export function isTriggeredInCode(event: string, { modules, services, controllers }: ApplicationParts): boolean {
  const definitions = [...services.providers.all(), ...controllers.entries.map(({ definition }) => definition)];
  const code = [
    ...modules.flatMap((module) => [module.constructor, Reflect.get(module, 'onBootstrap') as unknown]),
    ...definitions.flatMap(({ useClass, useFactory }) => [useClass, useFactory]),
  ].flatMap((each) => (typeof each === 'function' ? Function.prototype.toString.call(each) : []));
  return [...code.join('\n').matchAll(/\btrigger\w*\(\s*(['"`])(.*?)\1/g)].some((call) => call[2] === event);
}

/**
 * Events need not be declared, so names that differ on purpose are `Infinity` apart: `step.1` and `step.2`, `locked`
 * and `unlocked`, `saved` and `moved`.
 */
function typoDistance(given: readonly string[], declared: readonly string[]): number {
  const [a, b] = [given.join(''), declared.join('')];
  if (a === b) return 0;
  const lengthGap = Math.abs(a.length - b.length);
  if (lengthGap > 2 || a.replaceAll(/\d/g, '') === b.replaceAll(/\d/g, '')) return Infinity;
  if (withoutPrefixes(given) === withoutPrefixes(declared) && lengthGap === 2) return Infinity;
  const tolerance = b.length >= 10 && lengthGap > 0 ? 2 : b.length >= 5 ? 1 : 0;
  const distance = editDistance(a, b);
  return distance <= tolerance ? distance : Infinity;
}

function wordsOf(name: string): string[] {
  return name.split(/[\s._:/-]|(?<=[a-z])(?=[A-Z])/).map((word) => word.toLowerCase());
}

function withoutPrefixes(words: readonly string[]): string {
  return words.map((word) => word.replace(/^(?:un|re|de)+/, '')).join('');
}
