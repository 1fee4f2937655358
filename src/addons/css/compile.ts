import { readFile } from 'node:fs/promises';
import { extname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Exception } from 'sass';
import { BelfryError } from '../../index.ts';
import { loadPeer } from '../peers/index.ts';

export interface Stylesheet {
  readonly source: string;
  readonly destination: string;
  readonly includePaths: readonly string[];
  readonly compress: boolean;
}

export interface Compiled {
  readonly css: string;
  /** The files that the source imports, directly or not. */
  readonly imports: readonly string[];
}

/** An error in a stylesheet or in one of its imports. */
export class CompileError extends BelfryError {
  readonly file: string;

  constructor(file: string, line: number | string | undefined, problem: string) {
    super('BELFRY_CSS_ERROR', `${file}${line == null ? '' : `:${line}`}: ${problem}`);
    this.file = file;
  }
}

const COMPILERS: Readonly<Record<string, (sheet: Stylesheet) => Promise<Compiled>>> = {
  '.scss': compileSass,
  '.sass': compileSass,
  '.less': compileLess,
  '.styl': compileStylus,
};

export const EXTENSIONS: readonly string[] = Object.keys(COMPILERS);

export function compile(sheet: Stylesheet): Promise<Compiled> {
  return COMPILERS[extname(sheet.source)]!(sheet);
}

async function compileSass({ source, includePaths, compress }: Stylesheet): Promise<Compiled> {
  const sass = await loadPeer('sass', source, () => import('sass'));
  try {
    const style = compress ? 'compressed' : 'expanded';
    const { css, loadedUrls } = sass.compile(source, { loadPaths: [...includePaths], style });
    return { css, imports: loadedUrls.filter(({ protocol }) => protocol === 'file:').map((url) => fileURLToPath(url)) };
  } catch (error) {
    const { span, sassMessage } = error as Partial<Exception>;
    if (span === undefined) throw error;
    const file = span.url?.protocol === 'file:' ? fileURLToPath(span.url.href) : source;
    throw new CompileError(file, span.start.line + 1, sassMessage!);
  }
}

interface Less {
  render(text: string, options: object): Promise<Compiled>;
}

async function compileLess({ source, includePaths, compress }: Stylesheet): Promise<Compiled> {
  const less = await loadUntyped<Less>('less', source);
  const text = await readFile(source, 'utf8');
  try {
    const { css, imports } = await less.render(text, { filename: source, paths: [...includePaths], compress });
    return { css, imports: imports.map((file) => resolve(file)) };
  } catch (error) {
    const { filename, line, message } = error as { filename?: string; line?: number; message: string };
    throw new CompileError(filename ?? source, line, message);
  }
}

type Stylus = (text: string, options: object) => { render(): string };

async function compileStylus({ source, includePaths, compress }: Stylesheet): Promise<Compiled> {
  const stylus = await loadUntyped<Stylus>('stylus', source);
  const text = await readFile(source, 'utf8');
  // Stylus fills this list as it renders. Its `deps()` would miss an import whose name is computed.
  const imported: { path: string }[] = [];
  try {
    const options = { filename: source, paths: [...includePaths], compress, cache: false, _imports: imported };
    const css = stylus(text, options).render();
    return { css, imports: imported.map(({ path }) => resolve(path)) };
  } catch (error) {
    // Stylus reports the location only in the message. The message has the location, a code excerpt, an empty line and
    // the problem.
    const { message } = error as Error;
    const [, file = source, line, problem = message] = /^(.+):(\d+):\d+\n[^]*?\n\n(.*)/.exec(message) ?? [];
    throw new CompileError(file, line, problem);
  }
}

async function loadUntyped<Exports>(name: string, source: string): Promise<Exports> {
  return (await loadPeer(name, source, () => import(name) as Promise<{ default: Exports }>)).default;
}
