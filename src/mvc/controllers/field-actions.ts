/** What a compiler may print between a field's name and its value: `name = value` or `define(this, "name", value)`. */
const BEFORE_VALUE = /["'\]]*\s*[=,](?:\s|\(|\/\*[^]*?\*\/|\/\/.*)*/y;

/**
 * Whether the function in a controller's field is the class's own, and not a callback that was handed to it.
 *
 * The function's name cannot tell. JavaScript names an arrow function after its field, but a compiler that moves fields
 * into the constructor leaves it without a name, as many callbacks are. So its text is looked up in the class.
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
