import type { SourceProblem } from '../../inspection/internal.ts';
import type { Diagnostic } from './compiler.ts';
import type { TypesFolder } from './types-folder.ts';

export type Problem = SourceProblem & { readonly code?: number };

/**
 * The compiler's errors that count in a template. A template is JavaScript, so it cannot write a type, a cast or a `!`.
 * Errors that only those would fix are left out, such as an implicit `any` and a value that may be `undefined`.
 */
const TEMPLATE_ERRORS = new Set([
  // An unknown name, in code or in the comment `@variables`
  2304, 2552, 2580, 2581, 2582, 2584, 2591, 2592, 2593, 18004, 2307, 2694, 2724, 2749, 2314, 2344, 2503, 2448,
  // An unknown property
  2339, 2551, 7053,
  // Wrong arguments
  2345, 2353, 2554, 2555, 2559, 2560, 2561, 2739, 2740, 2741, 2322, 2820,
  // A value that cannot be called, iterated or assigned, a comparison that is never true, and a promise as a condition
  2349, 2488, 2588, 2367, 2801,
]);

/** The messages, among those, that come only from a type which the compiler could not know. */
const UNKNOWN_TYPE = [
  /^(?:Property '.*' does not exist on type|Type) '(?:\{\}|never|object|unknown)'(?:\.| must have)/,
  /^(?:Argument of type|Type) '(?:unknown|\{\})' is not assignable to (?:parameter of )?type '[^\n]*'\.$/,
  /[Tt]ype '(?:null|undefined)' is not assignable to [^\n]*$/,
  /is not assignable to (?:parameter of )?type '(?:never|null|undefined)'\.$/,
  // A form's value is text or a list, and only the template's author knows which.
  /does not exist on type 'string \| readonly string\[\]'|[Tt]ype 'readonly string\[\]' is not assignable to [^\n]*$/,
  /Type '(?:\{\}|never)' has no call signatures\.$/,
];

/** Clearer messages for some of the compiler's. For `trigger`, it describes only the overload that takes an event object. */
const REWORDED: readonly [RegExp, string][] = [
  [
    /^(?:No overload matches[^]*)?Argument of type 'string' is not assignable to parameter of type 'AnyEvent'\.$/,
    'There is no event of this name, or it needs params.',
  ],
  [
    /^Argument of type '"([^"]*)"' is not assignable to parameter of type 'keyof ApplicationRoutes.*/,
    'There is no route "$1".',
  ],
];

/** Moves each error in a generated file to its place in the application. Returns nothing for one that does not count. */
export function toProblem(diagnostic: Diagnostic, generated: TypesFolder): Problem | undefined {
  const { file = generated.root, line, column, code } = diagnostic;
  const own = /"belfry: (.*?)(?<!\\)"/.exec(diagnostic.message)?.[1];
  const message = own ?? REWORDED.reduce((text, [pattern, words]) => text.replace(pattern, words), diagnostic.message);
  const withCode = own === undefined ? { code } : {};

  if (file === generated.assertionsFile) {
    const counts = own !== undefined || code === 1360;
    return counts || isSyntaxError(code) ? generated.assertions[line - 2]?.problem(message) : undefined;
  }
  const template = generated.templates.get(file);
  if (template === undefined)
    return file === generated.supportFile ? undefined : { file, line, column, message, ...withCode };
  if (own === undefined && !countsInTemplate(diagnostic, template.code.text.split('\n', line).at(-1)!))
    return undefined;
  const place = { file: template.file, ...template.code.sourcePosition({ line, column }) };
  return code === 2801
    ? { ...place, message: "A promise is always true. Write 'await' before it." }
    : { ...place, message, ...withCode };
}

function countsInTemplate({ code, message, column }: Diagnostic, codeLine: string): boolean {
  if (isSyntaxError(code)) return true;
  if (!TEMPLATE_ERRORS.has(code)) return false;
  // `{}` is also the type of an empty literal, and `url('product', {})` must count.
  if (UNKNOWN_TYPE.some((pattern) => pattern.test(message)) && !codeLine.startsWith('{}', column - 1)) return false;
  // `labels[key]` is fine with any key, but `form.values['nmae']` is not.
  if (code === 7053)
    return /^[^\n]*expression of type '"[^"]*"' can't/.test(message) && !/index type '\{\}'/.test(message);
  // `==` may compare a number with text, so only a misspelt literal or a promise counts.
  if (code === 2367) return /'"[^']*' and '"|'Promise</.test(message);
  // JavaScript may assign anything to a variable or a property, and may add a property to an object.
  return (
    !/^[\w$.]+\s*(?:[+?|&]{0,2})=(?![=>])/.test(codeLine.slice(column - 1)) ||
    ![2322, 2339, 2353, 2739, 2740, 2741].includes(code)
  );
}

/** After a syntax error the compiler checks nothing else, so it must never be hidden. 1345 is a test of `void`. */
function isSyntaxError(code: number): boolean {
  return (code < 2000 && code !== 1345 && code !== 1117) || (code >= 17000 && code < 18000);
}
