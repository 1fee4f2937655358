import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { globSync } from 'tinyglobby';
import { decodeText } from '../../config/index.ts';
import { isBelfryCode } from '../../errors/index.ts';
import type { ApplicationParts } from '../../mvc/internal.ts';
import { type CodeToken, parseTemplate, tokenize } from '../../view/index.ts';
import { itemsIn, partnerOf } from './brackets.ts';
import { locateFunction } from './function-location.ts';

type Module = ApplicationParts['modules'][number];

/** A script or a template of the application. For a template, `tokens` are those of all its tags. */
export interface SourceFile {
  readonly file: string;
  readonly text: string;
  readonly tokens: readonly CodeToken[];
}

const SCRIPT = /\.[cm]?[jt]s$/;
const NOT_RUN = /\.(?:test|spec|d)\.\w+$|(?:^|\/)(?:tests?|__tests__|public|assets)\//;

/** Whether a file belongs to the application itself, and not to a package. */
export function isOwnFile(file: string, root: string): boolean {
  // The shop has the same root as Belfry. Importing a file of src/ would load a second copy.
  if (isBelfryCode(file)) return false;
  return [root, realpathSync(root)].some((folder) => {
    const path = relative(folder, file);
    return !isAbsolute(path) && path.split(sep).every((step) => step !== '..' && step !== 'node_modules');
  });
}

/** Returns the file that defines a module, if it can be found. */
export function moduleFile(module: Module, root: string): string | undefined {
  const members = ['getConfig', 'onBootstrap', 'init'].map((key): unknown => Reflect.get(module, key));
  const located = locateFunction(module.constructor === Object ? members.find(Boolean) : module.constructor);
  return (
    located?.file ?? ['ts', 'js'].map((type) => join(root, 'modules', module.name, `module.${type}`)).find(existsSync)
  );
}

/** Reads the scripts of the application's loaded modules, its controllers and its config files. Tests are left out. */
export function ownScripts({ modules, controllers, sources, root }: ApplicationParts): SourceFile[] {
  const realRoot = realpathSync(root);
  const moduleFiles = modules.flatMap((module) => moduleFile(module, realRoot) ?? []);
  const folders = moduleFiles.map(dirname).filter((folder) => folder.startsWith(join(realRoot, 'modules', sep)));
  const files = new Set([
    ...moduleFiles,
    ...folders.flatMap((cwd) => globSync('**', { cwd, ignore: ['**/node_modules'] }).map((file) => join(cwd, file))),
    ...controllers.entries.flatMap((entry) => locateFunction(entry.class)?.file ?? []),
    ...sources.flatMap(({ file }) => (file === undefined ? [] : resolve(realRoot, file))),
  ]);
  return [...files]
    .filter((file) => SCRIPT.test(file) && isOwnFile(file, root) && existsSync(file))
    .filter(
      (file) =>
        !NOT_RUN.test(
          relative(realRoot, file)
            .replaceAll(sep, '/')
            .replace(/^modules\/[^/]+\//, ''),
        ),
    )
    .map(readScript);
}

export function readScript(file: string): SourceFile {
  const text = readText(file);
  return { file, text, tokens: tokenize({ kind: 'code', code: text, offset: 0, line: 1, column: 1 }).tokens };
}

/** Reads the application's own templates. One that cannot be parsed is left out, because the compiler reports it. */
export function ownTemplates({ view, root }: ApplicationParts): SourceFile[] {
  return [...view.templates.files.values()].flatMap((file) => {
    if (!isOwnFile(file, root)) return [];
    try {
      const text = readText(file);
      return {
        file,
        text,
        tokens: parseTemplate(text).flatMap((part) => (part.kind === 'text' ? [] : tokenize(part).tokens)),
      };
    } catch {
      return [];
    }
  });
}

export function readText(file: string): string {
  return decodeText(readFileSync(file), file);
}

/** Returns the text of a string literal that has no escapes or substitutions. */
export function literalOf(token: CodeToken | undefined): string | undefined {
  const isLiteral = token?.type === 'StringLiteral' || token?.type === 'NoSubstitutionTemplate';
  return isLiteral && !token.value.includes('\\') ? token.value.slice(1, -1) : undefined;
}

/** If the token at `at` is called with a string literal as its whole first argument, returns that text. */
export function literalArgument(tokens: readonly CodeToken[], at: number): string | undefined {
  const isWhole = tokens[at + 1]?.value === '(' && [',', ')'].includes(tokens[at + 3]?.value ?? '');
  return isWhole ? literalOf(tokens[at + 2]) : undefined;
}

/** Returns the string literals that an expression may have as its value, such as both in `isWide ? 'a' : 'b'`. */
export function literalChoices(expression: readonly CodeToken[]): CodeToken[] {
  const choices: CodeToken[] = [];
  for (let at = 0; at < expression.length; at = Math.max(at, partnerOf(expression, at)) + 1) {
    const [before = ':', after = ':'] = [expression[at - 1]?.value, expression[at + 1]?.value];
    if (literalOf(expression[at]) !== undefined && /^(?:\?\??|:|\|\|)$/.test(before) && after === ':')
      choices.push(expression[at]!);
  }
  return choices;
}

/** If the token at `at` is called, returns the string literals that its first argument may be. */
export function argumentChoices(tokens: readonly CodeToken[], at: number): CodeToken[] {
  return tokens[at + 1]?.value === '(' ? literalChoices(itemsIn(tokens, at + 1)[0] ?? []) : [];
}

/** Whether a template declares a variable or a function of this name, which then hides the helper. */
export function declaresName(tokens: readonly CodeToken[], name: string): boolean {
  const code = tokens.map(({ value }) => value).join(' ');
  return new RegExp(`\\b(?:(?:const|let|var|function) |(?:const|let|var) \\{ (?:[^{}=]* , )?)${name} (?!:)`).test(code);
}
