import { existsSync, mkdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { globSync } from 'tinyglobby';
import type { SourceProblem } from '../../inspection/internal.ts';
import type { MappedCode } from './mapped-code.ts';

/** One line of generated code that compiles only if something in the application is right. */
export interface Assertion {
  readonly code: string;
  /** Describes the mistake, given the compiler's message. It is called only if the line does not compile. */
  problem(message: string): SourceProblem;
}

/** The content of `.belfry/` while it is being generated. All paths are absolute. */
export class TypesFolder {
  /** The application's folder, with symbolic links resolved, as the compiler and Node report it. */
  readonly root: string;
  readonly folder: string;
  readonly files = new Map<string, string>();
  /** The template that each generated file checks, by the path of the generated file. */
  readonly templates = new Map<string, { file: string; code: MappedCode }>();
  readonly assertions: Assertion[] = [];
  /** The mistakes that were found without the compiler. */
  readonly problems: SourceProblem[] = [];
  /** The names of the routes, for suggestions. */
  readonly routes: readonly string[];

  constructor(root: string, routes: readonly string[]) {
    this.routes = routes;
    this.root = realpathSync(root);
    this.folder = join(this.root, '.belfry');
  }

  /** The file with the types that the checks share. Only `belfry typecheck` includes its folder. */
  get supportFile(): string {
    return join(this.folder, 'checks', 'support.d.ts');
  }

  /** The file with the assertions. The first one is on its second line. */
  get assertionsFile(): string {
    return join(this.folder, 'checks', 'assertions.ts');
  }

  /** Writes the files that have changed, so that an editor reloads no others, and removes those of earlier runs. */
  write(): void {
    const earlier = globSync(['*.d.ts', 'checks/**'], { cwd: this.folder, dot: true }).map((file) =>
      join(this.folder, file),
    );
    for (const file of earlier) if (!this.files.has(file)) rmSync(file, { force: true });
    for (const [file, text] of this.files) {
      if (existsSync(file) && readFileSync(file, 'utf8') === text) continue;
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, text);
    }
  }
}
