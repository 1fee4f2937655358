/**
 * What `belfry types` has found in an application. The files in `.belfry/` augment this interface, so do not augment it
 * yourself. It is empty without them, and then route names, listeners and form fields are not checked.
 */
export interface GeneratedTypes {}

/** Whether the program includes the declarations in `.belfry/`. */
export type HasGeneratedTypes = [keyof GeneratedTypes] extends [never] ? false : true;

/** One table of `GeneratedTypes`, or an empty table if there are no generated declarations. */
export type GeneratedTable<Key extends string> = Key extends keyof GeneratedTypes
  ? GeneratedTypes[Key]
  : Record<never, never>;

/** Whether a name is only known at run time: its type is `string`, or a pattern such as `admin/${string}`. */
export type IsComputed<Name> =
  Record<never, never> extends Record<Name & string, true> ? ([Name & string] extends [never] ? false : true) : false;
