import { didYouMean, messageOf } from '../../errors/index.ts';
import { type Class, isClass } from '../../events/internal.ts';
import { eventTypoFinder, type SourceFile, type SourceProblem, sourceText } from '../../inspection/internal.ts';
import { type ApplicationParts, type Entry, isEntry } from '../../mvc/internal.ts';
import { isToken } from '../../services/index.ts';
import { filesOfSource } from './config-places.ts';
import { positionAt } from './mapped-code.ts';
import type { SourceCopies } from './source-copies.ts';
import { quote, typeOf } from './type-references.ts';
import type { TypesFolder } from './types-folder.ts';

type Place = Omit<SourceProblem, 'message'>;
/** Counts one more use of `key: value`, and returns a function that finds that use. */
type Locate = (key: string, value: string) => () => Place;

interface Context {
  readonly parts: ApplicationParts;
  readonly output: TypesFolder;
  readonly copies: SourceCopies;
  readonly locate: Locate;
  readonly typoIn: ReturnType<typeof eventTypoFinder>;
}

/**
 * Checks the application's own `listeners` entries, whether they are written in TypeScript, JSON or YAML. The type
 * `Config` cannot relate an entry's `method` to its class, so each entry is checked as if it were written with `@listen`.
 */
export async function addListenerChecks(
  parts: ApplicationParts,
  scripts: readonly SourceFile[],
  copies: SourceCopies,
  output: TypesFolder,
): Promise<void> {
  const typoIn = eventTypoFinder(parts, scripts);
  for (const source of parts.sources) {
    const { listeners } = source.config;
    const files = Array.isArray(listeners) ? filesOfSource(source, parts, scripts, output.root) : [];
    if (files.length === 0) continue;
    const context = { parts, output, copies, typoIn, locate: locator(files) };
    for (const entry of (listeners as unknown[]).filter(isEntry)) await checkEntry(entry, context);
  }
}

async function checkEntry(entry: Entry, { parts, output, copies, locate, typoIn }: Context): Promise<void> {
  const service = entry.guard ?? entry.listener;
  const servicePlace = locate('listener|guard', typeof service === 'string' ? service : nameOf(service));
  const methodPlace = entry.method == null ? servicePlace : locate('method', entry.method);
  const events = [entry.event ?? []].flat().map((event) => ({ event, place: locate('event', event) }));
  const broadcast = broadcastParams(entry, locate);
  if (entry.enabled === false) return;

  const definition = isToken(service) ? parts.services.providers.find(service) : undefined;
  const owner = definition?.delegators.length === 0 ? definition.useClass : undefined;
  const method = entry.method ?? 'handle';
  try {
    if (typeof service === 'string') parts.services.providers.require(service, 'The entry');
  } catch (error) {
    output.problems.push({ ...servicePlace(), message: messageOf(error).replace(/^BELFRY_\w+: /, '') });
  }
  const hasMethod = owner !== undefined && method in owner.prototype;
  if (owner !== undefined && !hasMethod && !mayHaveField(owner, method)) {
    const methods = Object.getOwnPropertyNames(owner.prototype).filter((name) => name !== 'constructor');
    const lines = [`${owner.name} has no method "${method}".`, didYouMean(method, methods)];
    output.problems.push({ ...methodPlace(), message: lines.filter(Boolean).join('\n') });
  }

  const importer = output.assertionsFile;
  const exported = await copies.find(hasMethod ? owner : definition === undefined && service);
  const type =
    exported &&
    (hasMethod ? `(${typeOf(exported, importer)}.prototype)[${quote(method)}]` : typeOf(exported, importer));
  const target = isClass(entry.target) ? await copies.find(entry.target) : undefined;
  const options = entry.target == null ? '' : `, { target: value<${target ? typeOf(target, importer) : 'string'}>() }`;
  for (const { event, place } of events) {
    const typo = typoIn(event, true);
    if (typo !== undefined) output.problems.push({ ...place(), message: typo });
    else
      output.assertions.push({
        code: `listen(${quote(event)}${options})({}, '', value<TypedPropertyDescriptor<${type ?? '() => void'}>>());`,
        problem: (message) => ({ ...place(), message }),
      });
    if (parts.declaredEvents.get(event)?.schema == null) continue;
    for (const { param, place: paramPlace } of broadcast)
      output.assertions.push({
        code: `${quote(param)} satisfies $.KeysOf<import('belfry').ApplicationEvents[${quote(event)}]>;`,
        problem: () => ({ ...paramPlace(), message: `The event "${event}" has no param "${param}".` }),
      });
  }
}

/** Returns the params that an entry of `belfry/live` reads from its event. */
function broadcastParams(entry: Entry, locate: Locate): { param: string; place: () => Place }[] {
  const { channel, fields } = Object(Reflect.get(entry, 'broadcast')) as { channel?: unknown; fields?: unknown };
  if (typeof channel !== 'string') return [];
  const place = locate('channel', channel);
  return [
    ...channel.split('/').flatMap((segment) => (segment.startsWith(':') ? { param: segment.slice(1), place } : [])),
    ...(Array.isArray(fields) ? fields.map(String) : []).map((param) => ({ param, place: locate('fields', param) })),
  ];
}

function nameOf(service: unknown): string {
  return typeof service === 'function' ? service.name : '';
}

/** An arrow function in a field exists only on an instance, and building one may need a database. */
function mayHaveField(owner: Class, name: string): boolean {
  const field = escaped(name);
  return new RegExp(
    `(?:\\bthis\\.|^\\s*)${field}\\s*[=;]|\\bthis,\\s*["']${field}["']|Object\\.assign\\(this\\b`,
    'm',
  ).test(sourceText(owner));
}

/** Entries are usually written in their order, so the third one with an event is at the third mention of that event. */
function locator(files: readonly SourceFile[]): Locate {
  const counts = new Map<string, number>();
  return (key, value) => {
    const earlier = counts.get(`${key}:${value}`) ?? 0;
    counts.set(`${key}:${value}`, earlier + 1);
    return () => {
      const word = `(?<![\\w.-])${escaped(value)}(?![\\w.-])`;
      const afterKey = `(?<=\\b(?:${key})["']?\\s*:\\s*(?:\\[[^\\]]*|(?:-.*\\s+)*-\\s*)?["'\`]?)${word}`;
      const isInComment = /(?:^|\n)\s*(?:#|\/\/|\/?\*).*$/;
      for (const pattern of [afterKey, word]) {
        const places = files.flatMap(({ file, text }) =>
          [...text.matchAll(new RegExp(pattern, 'g'))]
            .filter(({ index }) => !isInComment.test(text.slice(0, index)))
            .map(({ index }) => ({ file, ...positionAt(text, index) })),
        );
        if (places.length > 0) return places[earlier] ?? places[0]!;
      }
      return { file: files[0]!.file, line: 1 };
    };
  };
}

function escaped(text: string): string {
  return text.replaceAll(/\W/g, '\\$&');
}
