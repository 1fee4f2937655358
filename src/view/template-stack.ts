import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import { decodeText } from '../config/index.ts';
import { BelfryError, describeValue, didYouMean, invalidArgument } from '../errors/index.ts';
import { BUILT_IN_TEMPLATES } from './built-in-templates.ts';
import { compileTemplate, type Template } from './compile-template.ts';

const EXTENSION = '.eta';

interface CacheEntry {
  readonly template: Template;
  readonly text: string;
  readonly file: string;
}

/**
 * Finds and compiles the templates in a list of folders. A later folder overrides an earlier one. Each template is
 * compiled once, and in development again when it changes. A name can never refer to a file outside
 * the folders.
 */
export class TemplateStack {
  readonly #folders: readonly string[];
  readonly #helperNames: readonly string[];
  readonly #development: boolean;
  readonly #compiled = new Map<string, CacheEntry>();
  /** Included files that have another extension. They are stored separately, so that `get` never returns one. */
  readonly #compiledOthers = new Map<string, CacheEntry>();
  readonly #defaults: ReadonlyMap<string, string>;
  #files: Map<string, string> | undefined;
  #isText = false;
  #asText: TemplateStack | undefined;

  /** `defaults` has the text of templates that are used if no folder has a file of the same name. */
  constructor(
    folders: readonly string[],
    helperNames: readonly string[],
    development: boolean,
    defaults: Readonly<Record<string, string>> = {},
  ) {
    this.#defaults = new Map([...BUILT_IN_TEMPLATES, ...Object.entries(defaults)]);
    this.#folders = folders;
    this.#helperNames = helperNames;
    this.#development = development;
  }

  /** The file of each template, by name. */
  get files(): ReadonlyMap<string, string> {
    if (this.#files !== undefined) return this.#files;
    // One page looks up many templates synchronously, so they all share one listing.
    if (this.#development) queueMicrotask(() => (this.#files = undefined));
    return (this.#files = new Map(this.#folders.flatMap(templatesIn)));
  }

  /** The names of the templates that exist without a file. */
  get defaultNames(): string[] {
    return [...this.#defaults.keys()];
  }

  /** The same templates, compiled for plain text. */
  get asText(): TemplateStack {
    this.#asText ??= new TemplateStack(
      this.#folders,
      this.#helperNames,
      this.#development,
      Object.fromEntries(this.#defaults),
    );
    this.#asText.#isText = true;
    return this.#asText;
  }

  has(name: string): boolean {
    return this.files.has(this.#withoutExtension(name));
  }

  /** Returns the template with this name, which may end in `.eta`. */
  get(name: string): Template {
    const cached = this.#compiled.get(name);
    if (cached !== undefined && !this.#development) return cached.template;
    const key = this.#withoutExtension(name);
    const known = this.#development ? undefined : this.#compiled.get(key);
    return known?.template ?? this.#compile(key, this.files.get(key), this.#compiled);
  }

  /** As in Eta, `include()` and `layout()` also accept a file with another extension, such as `./icon.svg`. */
  otherFile(name: string): string | undefined {
    const isOther = !this.has(name) && posix.extname(name) !== '' && name.split(/[\\/]/).every((step) => step !== '..');
    return isOther ? this.#folders.map((folder) => join(folder, name)).findLast(isFile) : undefined;
  }

  #included(given: string, caller: string): Template {
    if (typeof given !== 'string') throw invalidArgument('The name of a template', 'a string', given);
    const name = posix.join(given.startsWith('.') ? posix.dirname(caller) : '.', given);
    const cached = this.#compiled.get(name) ?? this.#compiledOthers.get(name);
    if (cached !== undefined && !this.#development) return cached.template;
    const path = this.otherFile(name);
    return path === undefined ? this.get(name) : this.#compile(name, path, this.#compiledOthers);
  }

  #withoutExtension(name: string): string {
    const hasExtension = typeof name === 'string' && name.endsWith(EXTENSION) && !this.files.has(name);
    return hasExtension ? name.slice(0, -EXTENSION.length) : name;
  }

  #compile(name: string, path: string | undefined, cache: Map<string, CacheEntry>): Template {
    const text = path === undefined ? this.#defaults.get(name) : decodeText(readFileSync(path), path);
    if (text === undefined) throw this.#notFound(name);
    const file = path ?? `the built-in ${name}`;
    const cached = cache.get(name);
    if (cached?.text === text && cached.file === file) return cached.template;

    const template = compileTemplate({
      name,
      file,
      text,
      helperNames: this.#helperNames,
      isText: this.#isText,
      include: (other, variables, options) => this.#included(other, name)(variables, options),
    });
    cache.set(name, { template, text, file });
    return template;
  }

  #notFound(name: string): BelfryError {
    const where =
      this.#folders.length === 0
        ? 'viewManager.templatePathStack lists no folder'
        : `none of these has it: ${this.#folders.join(', ')}`;
    return new BelfryError(
      'BELFRY_UNKNOWN_TEMPLATE',
      `There is no template ${describeValue(name)} (${EXTENSION}); ${where}.`,
      {
        hint: didYouMean(String(name).slice(0, 200), this.files.keys()),
      },
    );
  }
}

/** Resolves the argument of `partial()`. A name that starts with `./` or `../` is relative to the calling template. */
export function partialName(name: string, caller: string): string {
  if (typeof name !== 'string') return name;
  if (name.startsWith('./') || name.startsWith('../')) return posix.join(posix.dirname(caller), name);
  return name.startsWith('/') ? name.slice(1) : name;
}

function isFile(path: string): boolean {
  return existsSync(path) && statSync(path).isFile();
}

function templatesIn(folder: string): [string, string][] {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return [];
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith(EXTENSION))
    .map((file) => [file.slice(0, -EXTENSION.length).replaceAll(sep, '/'), join(folder, file)]);
}
