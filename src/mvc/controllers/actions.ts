import { AbstractController } from './abstract-controller.ts';
import { dashed } from './naming.ts';

const SUFFIX = 'Action';
const tables = new WeakMap<object, ReadonlyMap<string, string>>();

/** The method of each action of a class, by the action's one spelling. */
export function actionsOf(prototype: object): ReadonlyMap<string, string> {
  const known = tables.get(prototype);
  if (known !== undefined) return known;
  const parent = Object.getPrototypeOf(prototype) as object | null;
  const table = new Map(parent === null || parent === AbstractController.prototype ? [] : actionsOf(parent));
  for (const [key, { value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
    if (typeof value === 'function' && isActionName(key)) table.set(spellingOf(key), key);
  }
  tables.set(prototype, table);
  return table;
}

export function actionMethod(controller: object, action: string): string | undefined {
  return (
    actionsOf(Object.getPrototypeOf(controller) as object).get(action) ??
    // An arrow function in a field bears the field's name, which an injected callback does not.
    Object.entries(controller).find(
      ([key, value]) =>
        typeof value === 'function' && value.name === key && isActionName(key) && spellingOf(key) === action,
    )?.[0]
  );
}

function isActionName(key: string): boolean {
  return key.length > SUFFIX.length && key.endsWith(SUFFIX) && !key.startsWith('_');
}

function spellingOf(method: string): string {
  return dashed(method.slice(0, -SUFFIX.length));
}
