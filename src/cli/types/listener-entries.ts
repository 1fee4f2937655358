import { existsSync } from 'node:fs';
import { dirname, resolve, sep } from 'node:path';
import type { ConfigSource } from '../../config/index.ts';
import { didYouMean } from '../../errors/index.ts';
import { type Class, isClass } from '../../events/internal.ts';
import {
  isOwnFile,
  moduleFile,
  readText,
  type SourceFile,
  type SourceProblem,
  sourceText,
} from '../../inspection/internal.ts';
import { type ApplicationParts, type Entry, isEntry } from '../../mvc/internal.ts';
import { isToken } from '../../services/index.ts';
import { optionsFileOf } from '../environment/project.ts';
import { positionAt } from './mapped-code.ts';
import { findExport, quote, typeOf } from './type-references.ts';
import type { TypesFolder } from './types-folder.ts';

type Locate = (key: string, value: string) => Omit<SourceProblem, 'message'>;

/**
 * Checks the application's own `listeners` entries, whether they are written in TypeScript, JSON or YAML. The type
 * `Config` cannot relate an entry's `method` to its class, so each entry is checked as if it were written with `@listen`.
 */
export async function addListenerChecks(
  parts: ApplicationParts,
  scripts: readonly SourceFile[],
  output: TypesFolder,
): Promise<void> {
  for (const source of parts.sources) {
    const { listeners } = source.config;
    const file = Array.isArray(listeners) ? fileOf(source, parts, output.root) : undefined;
    if (file === undefined || !isOwnFile(file, output.root)) continue;
    const locate = locator(file, scripts);
    for (const entry of (listeners as unknown[]).filter(isEntry))
      if (entry.enabled !== false) await checkEntry(entry, parts, locate, output);
  }
}

async function checkEntry(entry: Entry, parts: ApplicationParts, locate: Locate, output: TypesFolder): Promise<void> {
  const service = entry.guard ?? entry.listener;
  const definition = isToken(service) ? parts.services.providers.find(service) : undefined;
  const owner = definition?.delegators.length === 0 ? definition.useClass : undefined;
  const method = entry.method ?? 'handle';
  const hasMethod = owner !== undefined && method in owner.prototype;
  if (owner !== undefined && !hasMethod && !mayHaveField(owner, method)) {
    const methods = Object.getOwnPropertyNames(owner.prototype).filter((name) => name !== 'constructor');
    const message = [`${owner.name} has no method "${method}".`, didYouMean(method, methods)]
      .filter(Boolean)
      .join('\n');
    const place =
      entry.method === undefined
        ? locate('listener|guard', typeof service === 'string' ? service : owner.name)
        : locate('method', method);
    output.problems.push({ ...place, message });
  }

  const { assertionsFile: importer, root } = output;
  const exported = await findExport(hasMethod ? owner : definition === undefined && service, root);
  const type =
    exported &&
    (hasMethod ? `(${typeOf(exported, importer)}.prototype)[${quote(method)}]` : typeOf(exported, importer));
  const target = isClass(entry.target) ? await findExport(entry.target, root) : undefined;
  const options = entry.target == null ? '' : `, { target: value<${target ? typeOf(target, importer) : 'string'}>() }`;
  for (const event of [entry.event ?? []].flat()) {
    output.assertions.push({
      code: `listen(${quote(event)}${options})({}, '', value<TypedPropertyDescriptor<${type ?? '() => void'}>>());`,
      problem: (message) => ({ ...locate('event', event), message }),
    });
  }
}

/** An arrow function in a field exists only on an instance, and building one may need a database. */
function mayHaveField(owner: Class, name: string): boolean {
  const field = escaped(name);
  return new RegExp(
    `(?:\\bthis\\.|^\\s*)${field}\\s*[=;]|\\bthis,\\s*["']${field}["']|Object\\.assign\\(this\\b`,
    'm',
  ).test(sourceText(owner));
}

function fileOf(source: ConfigSource, { modules }: ApplicationParts, root: string): string | undefined {
  if (source.file !== undefined) return resolve(root, source.file);
  if (source.module === undefined) return optionsFileOf(root);
  const module = modules.find(({ name }) => name === source.module);
  return module && moduleFile(module, root);
}

/** Returns a function that searches for `key: value` in a file, and then in the scripts of its folder. */
function locator(file: string, scripts: readonly SourceFile[]): Locate {
  return (key, value) => {
    const nearby = scripts.filter((script) => script.file.startsWith(dirname(file) + sep));
    const candidates = [{ file, text: existsSync(file) ? readText(file) : '' }, ...nearby];
    const word = `(?<![\\w.-])${escaped(value)}(?![\\w.-])`;
    for (const pattern of [`(?<=\\b(?:${key})["']?\\s*:\\s*(?:\\[[^\\]]*)?["'\`]?)${word}`, word]) {
      for (const candidate of candidates) {
        const offset = candidate.text.search(new RegExp(pattern));
        if (offset !== -1) return { file: candidate.file, ...positionAt(candidate.text, offset) };
      }
    }
    return { file, line: 1 };
  };
}

function escaped(text: string): string {
  return text.replaceAll(/\W/g, '\\$&');
}
