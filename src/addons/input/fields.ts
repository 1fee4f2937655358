export type Fields = Record<string, unknown>;

/** Whether the value is an object with fields, and not an array, a string, bytes or a file. */
export function hasFields(value: unknown): value is Fields {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** Returns the fields of a query or a form. A field named `tags[]` becomes the array `tags`, even with one value. */
export function fieldsOf(given: Fields): Fields {
  return Object.fromEntries(
    Object.entries(given)
      // An own key `__proto__` is harmless here, but a schema that copies it by assignment would replace a prototype.
      .filter(([name]) => name !== '__proto__' && name !== '__proto__[]')
      .map(([name, value]) => (name.endsWith('[]') ? [name.slice(0, -2), [value].flat()] : [name, value])),
  );
}

/** Removes the CSRF token, so that a strict schema does not have to declare it. */
export function withoutToken(given: Fields): Fields {
  // A spread is several times faster than a rest pattern.
  if (!('_csrf' in given)) return { ...given };
  const { _csrf, ...fields } = given;
  return fields;
}
