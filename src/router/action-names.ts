type IsUpper<Char extends string> = Char extends Lowercase<Char> ? false : true;
type IsLower<Char extends string> = Char extends Uppercase<Char> ? false : true;
type FirstOf<Text extends string> = Text extends `${infer First}${string}` ? First : '';

/** Whether a capital letter starts a new word, given the characters before and after it. */
type StartsWord<Before extends string, After extends string> = Before extends `${0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9}`
  ? true
  : IsUpper<Before> extends true
    ? IsLower<After>
    : IsLower<Before>;

/** The function `dashed` as a type: `listAll` is `list-all`, and `exportHTMLPage` is `export-html-page`. */
type Dashed<
  Text extends string,
  Before extends string = '',
  Done extends string = '',
> = Text extends `${infer Char}${infer Rest}`
  ? [IsUpper<Char>, StartsWord<Before, FirstOf<Rest>>] extends [true, true]
    ? Dashed<Rest, Char, `${Done}-${Char}`>
    : Dashed<Rest, Char, `${Done}${Char}`>
  : Lowercase<Done>;

/** Only the names of the members are read, so an action's return type may depend on the routes. */
type ActionName<Key> = Key extends `_${string}` | 'Action'
  ? never
  : Key extends `${infer Name}Action`
    ? Dashed<Name>
    : never;

/** A controller class, or a name from the config map `controllers`. */
export type ControllerReference = (abstract new (...args: never) => object) | string;

/** The actions of a controller class, as routes spell them. For a controller's name, it is any string. */
export type ActionOf<Controller> = Controller extends abstract new (...args: never) => infer Instance
  ? ActionName<keyof Instance>
  : string;

/** Makes a controller that lacks one of these actions a type error, whose text names the missing actions. */
export type WithActions<Controller, Actions extends string> = [Exclude<Actions, ActionOf<Controller>>] extends [never]
  ? unknown
  : { missingAction: Exclude<Actions, ActionOf<Controller>> };

/** Makes a controller class that is not restful a type error. */
export type Restful<Controller> = Controller extends abstract new (...args: never) => infer Instance
  ? 'replaceList' extends keyof Instance
    ? unknown
    : { mustExtend: 'AbstractRestfulController' }
  : unknown;
