import { EventManagerAware } from '../../events/internal.ts';
import { AbstractActionController, AbstractController, AbstractRestfulController } from '../../mvc/internal.ts';
import type { ServiceDefinition } from '../../services/index.ts';

export const BASE_CLASSES: readonly unknown[] = [
  EventManagerAware,
  AbstractController,
  AbstractActionController,
  AbstractRestfulController,
];

/**
 * Returns the source code of a function, or of a class and its base classes, without Belfry's own. The checks search it
 * instead of running it.
 */
export function sourceText(target: unknown): string {
  if (typeof target !== 'function' || target === Function.prototype || BASE_CLASSES.includes(target)) return '';
  return `${Function.prototype.toString.call(target)}\n${sourceText(Object.getPrototypeOf(target))}`;
}

/** Returns the source code of a service's class, factory and delegators. */
export function definitionText({ useClass, useFactory, token, delegators }: ServiceDefinition): string {
  return [useClass ?? token, useFactory, ...delegators.map(({ wrap }) => wrap)].map(sourceText).join('');
}
