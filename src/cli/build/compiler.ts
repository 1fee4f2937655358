import { copyFileSync, existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { tsconfigPathCandidates } from '@oxc-node/core';
import { BelfryError } from '../../errors/index.ts';
import { compileScript, HELPER_SOURCES, HELPERS, SCRIPT } from './compile-script.ts';
import { isInside } from './sources.ts';

/** The compiler prints each static import on a line of its own, and every specifier in double quotes. */
const SPECIFIER = /(?<=^import |^(?:import|export)\b[^"'`\n]*\bfrom |\b(?:import|require)\()"([^"\n]+)"/gm;

/** Writes an application's files to another folder as plain JavaScript, with the compiler that `belfry start` uses. */
export class Compiler {
  readonly #root: string;
  readonly #target: string;
  /** The source of each file that has been written, by its path in the target. */
  readonly #sources = new Map<string, string>();

  constructor(root: string, target: string) {
    this.#root = root;
    this.#target = target;
  }

  /** The paths of the written files, relative to the target folder and with `/` as the separator. */
  get written(): string[] {
    return [...this.#sources.keys()].map((file) => file.replaceAll(sep, '/'));
  }

  /** Compiles a script and all that it imports from the application. Any other file is copied. */
  async add(source: string): Promise<void> {
    if (!SCRIPT.test(source)) return this.copy(source);
    const file = compiledName(relative(this.#root, source));
    if (!this.#reserve(file, source)) return;
    const { code, map } = await compileScript(source, relative(this.#root, source));
    const links = new Map<string, string>();
    for (const [, specifier] of code.matchAll(SPECIFIER))
      links.set(specifier!, await this.#resolveImport(specifier!, source));
    const linked = code.replaceAll(SPECIFIER, (_, specifier: string) => `"${links.get(specifier)}"`);
    writeFileSync(join(this.#target, file), map ? `${linked}//# sourceMappingURL=${basename(file)}.map\n` : linked);
    if (!map) return;
    const sources = [specifierFor(join(this.#target, file), source)];
    this.write(`${file}.map`, JSON.stringify({ ...map, sources, sourcesContent: undefined }));
  }

  copy(source: string): void {
    const file = relative(this.#root, source);
    if (this.#reserve(file, source)) copyFileSync(source, join(this.#target, file));
  }

  write(file: string, content: string | Uint8Array): void {
    if (this.#reserve(file, `Belfry's ${file}`)) writeFileSync(join(this.#target, file), content);
  }

  /**
   * Reserves an output path. Returns `false` if this source was written already, and throws if another source has the
   * path.
   */
  #reserve(file: string, source: string): boolean {
    const earlier = this.#sources.get(file);
    if (earlier === source) return false;
    if (earlier !== undefined)
      throw buildFailure(`${earlier} and ${source} would both become build/${file}.`, 'Rename or remove one.');
    this.#sources.set(file, source);
    mkdirSync(dirname(join(this.#target, file)), { recursive: true });
    return true;
  }

  /** Adds the imported file to the build, and returns the specifier with which plain Node finds it. */
  async #resolveImport(specifier: string, importer: string): Promise<string> {
    if (specifier.startsWith(`${HELPERS}/helpers/`))
      return specifierFor(importer, join(this.#root, this.#addHelper(basename(specifier))));
    const isRelative = /^\.\.?(?:\/|$)/.test(specifier);
    const paths = isRelative
      ? [resolve(dirname(importer), specifier)]
      : tsconfigPathCandidates(this.#root, importer, specifier);
    const imported = paths.map(sourceFor).find((file) => file !== undefined);
    if (imported === undefined) return specifier;
    if (!isInside(this.#root, imported)) {
      throw buildFailure(
        `${relative(this.#root, importer)} imports ${specifier}, which is outside the application.`,
        'Move it inside, or install it as a package.',
      );
    }
    // Do not copy package.json. Node would treat the build as a separate package, and could not resolve the
    // application's `exports`.
    if (imported === join(this.#root, 'package.json'))
      return specifierFor(importer, join(this.#root, '../package.json'));
    await this.add(imported);
    return compiledName(specifierFor(importer, imported));
  }

  /**
   * Copies a runtime helper, such as the one for decorators, into the build, so that the build runs without the
   * compiler.
   */
  #addHelper(name: string): string {
    const file = join(HELPERS, `${name}.mjs`);
    if (this.#sources.has(file)) return file;
    const text = readFileSync(join(HELPER_SOURCES, `${name}.js`), 'utf8');
    const nested = /(?<= from ["']\.\/)(\w+)\.js/g;
    this.write(file, text.replaceAll(nested, '$1.mjs'));
    for (const [, other] of text.matchAll(nested)) this.#addHelper(other!);
    return file;
  }
}

export function buildFailure(problem: string, hint?: string): BelfryError {
  return new BelfryError('BELFRY_BUILD_FAILED', problem, { hint });
}

function compiledName(file: string): string {
  return file.replace(/(?<=\.m?)ts$/, 'js');
}

/** Resolves a path as the loader does: `./x.js` and `./x` can both mean `./x.ts`. */
function sourceFor(path: string): string | undefined {
  const candidates = [path.replace(/(?<=\.m?)js$/, 'ts'), path, `${path}.ts`, `${path}.js`];
  const isFile = (file: string): boolean => existsSync(file) && statSync(file).isFile();
  return [...candidates, join(path, 'index.ts'), join(path, 'index.js')].find(isFile);
}

function specifierFor(importer: string, imported: string): string {
  const relativePath = relative(dirname(importer), imported).replaceAll(sep, '/');
  return relativePath.startsWith('../') ? relativePath : `./${relativePath}`;
}
