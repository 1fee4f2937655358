import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import { decodeText } from '../config/index.ts';
import { BelfryError, describeValue, didYouMean } from '../errors/index.ts';
import { BUILT_IN_TEMPLATES } from './built-in-templates.ts';
import { compileTemplate, type Template } from './compile-template.ts';

const EXTENSION = '.eta';

/**
 * Finds and compiles the templates in a list of folders. A later folder overrides an earlier one. Each template is
 * compiled once, and in development again when it changes. Names are looked up in a listing of the folders, so a name
 * cannot reach a file outside them.
 */
export class TemplateStack {
  readonly #folders: readonly string[];
  readonly #helperNames: readonly string[];
  readonly #development: boolean;
  readonly #compiled = new Map<string, { template: Template; text: string; file: string }>();
  #files: Map<string, string> | undefined;

  constructor(folders: readonly string[], helperNames: readonly string[], development: boolean) {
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

  has(name: string): boolean {
    return this.files.has(name);
  }

  get(name: string): Template {
    const cached = this.#compiled.get(name);
    if (cached !== undefined && !this.#development) return cached.template;
    const path = this.files.get(name);
    const text = path === undefined ? BUILT_IN_TEMPLATES.get(name) : decodeText(readFileSync(path), path);
    if (text === undefined) throw this.#notFound(name);
    const file = path ?? `the built-in ${name}`;
    if (cached?.text === text && cached.file === file) return cached.template;

    const template = compileTemplate({
      file,
      text,
      helperNames: this.#helperNames,
      include: (other, variables, options) =>
        this.get(posix.join(other.startsWith('.') ? posix.dirname(name) : '.', other))(variables, options),
    });
    this.#compiled.set(name, { template, text, file });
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

function templatesIn(folder: string): [string, string][] {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return [];
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith(EXTENSION))
    .map((file) => [file.slice(0, -EXTENSION.length).replaceAll(sep, '/'), join(folder, file)]);
}
