import { dashed } from '../../conventions/index.ts';
import { AbstractController } from '../model/abstract-controller.ts';
import { isOwnFunction } from './field-actions.ts';

const SUFFIX = 'Action';
const tables = new WeakMap<object, ReadonlyMap<string, string>>();

/** Maps each action name of a class to its method. An action has exactly one spelling. */
export function actionsOf(prototype: object): ReadonlyMap<string, string> {
  const known = tables.get(prototype);
  if (known !== undefined) return known;
  const parent = Object.getPrototypeOf(prototype) as object | null;
  const table = new Map(parent === null || parent === AbstractController.prototype ? [] : actionsOf(parent));
  for (const [key, { value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
    if (typeof value === 'function' && isActionName(key)) table.set(actionNameOf(key), key);
  }
  tables.set(prototype, table);
  return table;
}

export function actionMethod(controller: object, action: string): string | undefined {
  return (
    actionsOf(Object.getPrototypeOf(controller) as object).get(action) ??
    Object.keys(controller).find(
      (key) => isActionName(key) && actionNameOf(key) === action && holdsAction(controller, key),
    )
  );
}

/** Returns the action names of an instance. An action is a method, or a function that the class defines in a field. */
export function actionNames(controller: object): string[] {
  const fields = Object.keys(controller).filter((key) => isActionName(key) && holdsAction(controller, key));
  return [...actionsOf(Object.getPrototypeOf(controller) as object).keys(), ...fields.map(actionNameOf)];
}

function holdsAction(controller: object, field: string): boolean {
  const value: unknown = Reflect.get(controller, field);
  return typeof value === 'function' && isOwnFunction(controller, field, value);
}

function isActionName(key: string): boolean {
  return key.length > SUFFIX.length && key.endsWith(SUFFIX) && !key.startsWith('_');
}

function actionNameOf(method: string): string {
  return dashed(method.slice(0, -SUFFIX.length));
}
