import { didYouMean } from '../../errors/index.ts';
import { readText, type SourceProblem } from '../../inspection/internal.ts';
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
  // A value that cannot be called, iterated or assigned, a comparison that is never true, and a promise as an operand
  2349, 2488, 2588, 2367, 2678, 2365, 2801,
]);

/** The messages, among those, that come only from a type which the compiler could not know. */
const UNKNOWN_TYPE = [
  /^(?:Property '.*' does not exist on type|Type) '(?:\{\}|never|object|unknown)'(?:\.| must have)/,
  /^(?:Argument of type|Type) '(?:unknown|\{\})' is not assignable to (?:parameter of )?type '[^\n]*'\.$/,
  /[Tt]ype '(?:null|undefined)' is not assignable to [^\n]*$/,
  /is not assignable to (?:parameter of )?type '(?:never|null|undefined)'\.$/,
  // The keys of a parameter that the template destructures are all optional.
  /(?:but required in type|following properties from type) '\{[^'\n]*: any;/,
  // A template cannot write `as const`, so a name from its own list, as in `for (const name of ['a', 'b'])`, is a string.
  /^(?:Argument of type|Type) 'string' is not assignable to (?:parameter of )?type '"[^\n]*$/,
  // A form's or a query's value is text or a list, and only the template's author knows which.
  /does not exist on type 'string \| (?:readonly )?string\[\]'|[Tt]ype 'readonly string\[\]' is not assignable to [^\n]*$/,
  /Type '(?:\{\}|never)' has no call signatures\.$/,
];

/** For `trigger`, the compiler describes only the overload that takes an event object. */
const UNKNOWN_EVENT =
  /^(?:No overload matches[^]*)?Argument of type 'string' is not assignable to parameter of type 'AnyEvent'\.$/;
/** The check of a route's param whose type is a type parameter. */
const UNDECIDED_VALUE = /^.* parameter of type '\[\(?unknown extends [^?]* \? never : \[/;
const UNKNOWN_ROUTE = /^Argument of type '"([^"]*)"' is not assignable to parameter of type 'keyof ApplicationRoutes/;

/** Returns what `belfry typecheck` reports, in order: the compiler's errors that count, and those found without it. */
export function listProblems(diagnostics: readonly Diagnostic[], generated: TypesFolder): Problem[] {
  const typos = generated.problems.flatMap(({ file, line, message }) => {
    const name = /^There is no event "(.*)"/.exec(message)?.[1];
    return name === undefined ? [] : { file, line, name };
  });
  const isRepeated = ({ file, line, message }: Problem): boolean =>
    typos.some((typo) => typo.file === file && typo.line === line && message.includes(typo.name));
  const compiled = diagnostics.flatMap((each) => toProblem(each, generated) ?? []).filter((each) => !isRepeated(each));
  // A condition in a template is checked twice, so the compiler reports its errors twice.
  const unique = new Map(
    [...compiled, ...generated.problems].map((problem) => [
      `${problem.file}:${problem.line}:${problem.message}`,
      problem,
    ]),
  );
  return [...unique.values()].toSorted((a, b) => a.file.localeCompare(b.file) || a.line - b.line);
}

/** Moves each error in a generated file to its place in the application. Returns nothing for one that does not count. */
function toProblem(diagnostic: Diagnostic, generated: TypesFolder): Problem | undefined {
  const { file = generated.root, line, column, code } = diagnostic;
  const own = /"belfry: (.*?)(?<!\\)"/.exec(diagnostic.message)?.[1];
  const message = own ?? reworded(diagnostic.message, generated);
  const withCode = own === undefined ? { code } : {};

  if (file === generated.assertionsFile) {
    const counts = own !== undefined || code === 1360;
    return counts || isSyntaxError(code) ? generated.assertions[line - 2]?.problem(message) : undefined;
  }
  const template = generated.templates.get(file);
  if (file === generated.supportFile || UNDECIDED_VALUE.test(diagnostic.message)) return undefined;
  if (template === undefined) return { file, line, column, message: message + hintFor(diagnostic), ...withCode };
  if (own === undefined && !countsInTemplate(diagnostic, template.code.text)) return undefined;
  const place = { file: template.file, ...template.code.sourcePosition({ line, column }) };
  return code === 2801
    ? { ...place, message: "A promise is always true. Write 'await' before it." }
    : { ...place, message, ...withCode };
}

function reworded(message: string, { routes }: TypesFolder): string {
  const route = UNKNOWN_ROUTE.exec(message)?.[1];
  if (route !== undefined)
    return [`There is no route "${route}".`, didYouMean(route, routes)].filter(Boolean).join('\n');
  return UNKNOWN_EVENT.test(message) ? 'There is no event of this name, or it needs params.' : message;
}

function hintFor({ code, file, line }: Diagnostic): string {
  const isListener =
    (code === 7006 || code === 7031) && /\blistener:/.test(readText(file!).split('\n')[line - 1] ?? '');
  return isListener ? '\nIt is inferred only from a single event name. Write the type, as in `(e: MvcEvent)`.' : '';
}

function countsInTemplate({ code, message, line, column }: Diagnostic, text: string): boolean {
  const rest = text
    .split('\n', line)
    .at(-1)!
    .slice(column - 1);
  if (isSyntaxError(code)) return true;
  if (!TEMPLATE_ERRORS.has(code)) return false;
  // `{}` is also the type of an empty literal, and `url('product', {})` must count.
  if (UNKNOWN_TYPE.some((pattern) => pattern.test(message)) && !rest.startsWith('{}')) return false;
  // `labels[key]` is fine with any key, but `form.values['nmae']` is not.
  if (code === 7053)
    return /^[^\n]*expression of type '"[^"]*"' can't/.test(message) && !/index type '\{\}'/.test(message);
  // A function that the template declares cannot mark a parameter as optional.
  if (code === 2554)
    return !new RegExp(`(?<!declare )\\b(?:function|const|let|var)\\s+${/^\w*/.exec(rest)![0]}\\s*[=(]`).test(text);
  // `==` may compare a number with text, so only a misspelt literal or a promise counts.
  if (code === 2365) return message.includes("'Promise<");
  if (code === 2367 || code === 2678) return /'"[^']*' (?:and|is not comparable to type) '"|'Promise</.test(message);
  // JavaScript may assign anything to a variable or a property, and may add a property to an object.
  return (
    !/^[\w$.]+\s*(?:[+?|&]{0,2})=(?![=>])/.test(rest) || ![2322, 2339, 2551, 2353, 2739, 2740, 2741].includes(code)
  );
}

/** After a syntax error the compiler checks nothing else, so it must never be hidden. 1345 is a test of `void`. */
function isSyntaxError(code: number): boolean {
  return (code < 2000 && code !== 1345 && code !== 1117) || (code >= 17000 && code < 18000);
}
