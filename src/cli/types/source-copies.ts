import { dirname, join, relative, resolve } from 'node:path';
import {
  isOwnFile,
  literalOf,
  locateFunction,
  partnerOf,
  readScript,
  type SourceFile,
} from '../../inspection/internal.ts';
import { type Export, findExport, quote, specifierFor } from './type-references.ts';

type Edit = [from: number, to: number, code: string];

/**
 * Copies of the application's files, with more exports. They give the checks a type that the file itself does not
 * export, such as that of an inline view helper. The compiler reads a copy, and reports nothing in it.
 */
export class SourceCopies {
  readonly #root: string;
  readonly #folder: string;
  readonly #scripts: Map<string, SourceFile>;
  readonly #expressions = new Map<string, string[]>();

  constructor(root: string, folder: string, scripts: readonly SourceFile[]) {
    this.#root = root;
    this.#folder = folder;
    this.#scripts = new Map(scripts.map((script) => [script.file, script]));
  }

  /** Exports an expression from the top level of a file's copy. */
  export(file: string, expression: string): Export {
    const expressions = [...(this.#expressions.get(file) ?? []), expression];
    this.#expressions.set(file, expressions);
    return { from: this.#pathOf(file), name: `__belfry${expressions.length - 1}` };
  }

  /** Finds a class or a function that one of the application's TypeScript files exports or declares at its top level. */
  async find(value: unknown): Promise<Export | undefined> {
    return (await findExport(value, this.#root)) ?? this.#declared(value);
  }

  /** Like `find`, but a method that is annotated with a plain `ViewModel` has the type of the model that it returns. */
  async findController(target: unknown): Promise<Export | undefined> {
    const script = this.#scriptOf(target);
    return (script && modelAnnotations(script).length > 0 && this.#declared(target)) || this.find(target);
  }

  /** Returns the text of each copy, by its path. */
  files(): [path: string, text: string][] {
    return [...this.#expressions].map(([file, expressions]) => {
      const script = this.#read(file);
      const edits = [
        ...movedImports(script, this.#pathOf(file)),
        ...augmentations(script),
        ...modelAnnotations(script),
      ];
      const exports = expressions.map((expression, index) => `export const __belfry${index} = ${expression};\n`);
      return [this.#pathOf(file), `// @ts-nocheck\n${edited(script.text, edits)}\n${exports.join('')}`];
    });
  }

  #declared(value: unknown): Export | undefined {
    const script = this.#scriptOf(value);
    const { name } = Object(value) as { name?: string };
    if (script === undefined || !/^[\w$]+$/.test(name ?? '')) return undefined;
    const start = '^(?:@.* )?(?:export )?(?:default )?(?:async )?(?:class|function|const)';
    const isTopLevel = new RegExp(`${start} ${name!.replaceAll('$', '\\$&')}\\b`, 'm').test(script.text);
    return isTopLevel ? this.export(script.file, name!) : undefined;
  }

  #scriptOf(value: unknown): SourceFile | undefined {
    const file = locateFunction(value)?.file;
    return file !== undefined && isOwnFile(file, this.#root) && /\.m?ts$/.test(file) ? this.#read(file) : undefined;
  }

  #read(file: string): SourceFile {
    if (!this.#scripts.has(file)) this.#scripts.set(file, readScript(file));
    return this.#scripts.get(file)!;
  }

  #pathOf(file: string): string {
    return join(this.#folder, relative(this.#root, file));
  }
}

function movedImports({ file, tokens }: SourceFile, copy: string): Edit[] {
  return tokens.flatMap((token, at): Edit[] => {
    const path = literalOf(token);
    if (!path?.startsWith('.')) return [];
    const before = `${tokens[at - 2]?.value} ${tokens[at - 1]?.value}`;
    if (!/ (?:from|import)$|^import \($/.test(before)) return [];
    return [[token.index, token.index + token.value.length, quote(specifierFor(resolve(dirname(file), path), copy))]];
  });
}

/** A second `declare module` would conflict with the first. */
function augmentations({ tokens }: SourceFile): Edit[] {
  return tokens.flatMap(({ value, index }, at): Edit[] => {
    const kind = value === 'declare' ? tokens[at + 1]?.value : undefined;
    const opener = at + (kind === 'module' ? 3 : 2);
    if ((kind !== 'module' && kind !== 'global') || tokens[opener]?.value !== '{') return [];
    const closer = tokens[partnerOf(tokens, opener)];
    return closer === undefined ? [] : [[index, closer.index + 1, '']];
  });
}

/** Removes the return types that have a `ViewModel` without type arguments. */
function modelAnnotations({ text, tokens }: SourceFile): Edit[] {
  return tokens.flatMap(({ value, index }, at): Edit[] => {
    if (value !== ':' || tokens[at - 1]?.value !== ')') return [];
    const type = /^:[\w\s<>|]+?(?=\s*(?:\{|=>))/.exec(text.slice(index, index + 200))?.[0] ?? '';
    return /\bViewModel\b(?!<)/.test(type) && !/\|\s*$/.test(type) ? [[index, index + type.length, '']] : [];
  });
}

function edited(text: string, edits: readonly Edit[]): string {
  let result = '';
  let copied = 0;
  for (const [from, to, code] of edits.toSorted(([a], [b]) => a - b)) {
    if (from < copied) continue;
    result += text.slice(copied, from) + code;
    copied = to;
  }
  return result + text.slice(copied);
}
