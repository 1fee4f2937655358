import { EventManagerAware } from '../../events/internal.ts';
import { AbstractActionController, AbstractController, AbstractRestfulController } from '../../mvc/internal.ts';
import type { ServiceDefinition } from '../../services/index.ts';

export const BASE_CLASSES: readonly unknown[] = [
  EventManagerAware,
  AbstractController,
  AbstractActionController,
  AbstractRestfulController,
];

/** The code of a function, or of a class and its ancestors short of Belfry's. It tells what only running would show. */
export function sourceText(target: unknown): string {
  if (typeof target !== 'function' || target === Function.prototype || BASE_CLASSES.includes(target)) return '';
  return `${Function.prototype.toString.call(target)}\n${sourceText(Object.getPrototypeOf(target))}`;
}

/** All the code that has a part in making a service. */
export function definitionText({ useClass, useFactory, token, delegators }: ServiceDefinition): string {
  return [useClass ?? token, useFactory, ...delegators.map(({ wrap }) => wrap)].map(sourceText).join('');
}
