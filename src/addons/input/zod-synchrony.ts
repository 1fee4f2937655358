/** The kinds of schemas and checks that never call a function of the application that could return a promise. */
const SYNCHRONOUS = new Set(
  `any array bigint boolean catch date default enum file int intersection literal nan never nonoptional null nullable
  number object optional pipe prefault readonly record string template_literal tuple undefined union unknown void
  bigint_format greater_than length_equals less_than max_length max_size mime_type min_length min_size multiple_of
  number_format overwrite size_equals string_format`.split(/\s+/),
);

interface ZodPart {
  readonly _zod?: { readonly def: Readonly<Record<string, unknown>> };
}

const known = new WeakMap<object, boolean>();

/** Whether a zod schema certainly has no asynchronous rule. Zod compiles an object's parser only for a synchronous run. */
export function isSynchronousZod(schema: object): boolean {
  let answer = known.get(schema);
  if (answer === undefined) known.set(schema, (answer = '_zod' in schema && isSynchronous(schema, new Set())));
  return answer;
}

function isSynchronous(part: unknown, seen: Set<unknown>): boolean {
  if (typeof part !== 'object' || part === null || seen.has(part)) return true;
  seen.add(part);
  const def = (part as ZodPart)._zod?.def;
  if (def === undefined) return Object.values(part).every((each) => isSynchronous(each, seen));
  // A codec is a pipe with a `transform`. A getter may build a new schema each time, so the walk has a limit.
  if (!SYNCHRONOUS.has((def.type ?? def.check) as string) || 'transform' in def || seen.size > 2000) return false;
  // Reading `defaultValue` would call the application's function.
  return Object.keys(def).every((key) => key === 'defaultValue' || isSynchronous(def[key], seen));
}
