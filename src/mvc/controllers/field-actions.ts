/** What a compiler may print between a field's name and its value: `name = value` or `define(this, "name", value)`. */
const BEFORE_VALUE = /["'\]]*\s*[=,](?:\s|\(|\/\*[^]*?\*\/|\/\/.*)*/y;

/**
 * Whether the class itself defines the function in a controller's field. A callback that was passed in must not become
 * an action. The function's name is not enough. JavaScript names an arrow function after its field, but a compiler that
 * moves fields into the constructor leaves it unnamed, like many callbacks. So the function's source is searched for in
 * the class's source.
 */
export function isOwnFunction(controller: object, field: string, value: { readonly name: string }): boolean {
  const classes = classesOf(controller);
  const text = sourceOf(value);
  if (classes.some((each) => isValueOf(field, text, sourceOf(each)))) return true;
  // `showAction = showAction` shares a function between classes. A constructor that stores its parameter does not.
  return value.name === field && !classes.some((each) => each.length > 0 && sourceOf(each).includes(`this.${field} =`));
}

function isValueOf(field: string, text: string, source: string): boolean {
  for (let at = source.indexOf(field); at !== -1; at = source.indexOf(field, at + 1)) {
    const from = (BEFORE_VALUE.lastIndex = at + field.length);
    if (!BEFORE_VALUE.test(source)) continue;
    // The match may have taken the bracket that opens an arrow function's parameters.
    const start = source.indexOf(text, from);
    if (start !== -1 && start <= BEFORE_VALUE.lastIndex) return true;
  }
  return false;
}

function classesOf(instance: object): { readonly length: number }[] {
  const prototype = Object.getPrototypeOf(instance) as object | null;
  return prototype === null || prototype === Object.prototype ? [] : [prototype.constructor, ...classesOf(prototype)];
}

function sourceOf(code: object): string {
  return Function.prototype.toString.call(code);
}
