import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, parse, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { BelfryError } from '../../errors/index.ts';
import type { TypesFolder } from './types-folder.ts';

/** An error of the TypeScript compiler. One about the options has no file. */
export interface Diagnostic {
  readonly file: string | undefined;
  readonly line: number;
  readonly column: number;
  readonly code: number;
  readonly message: string;
}

const DIAGNOSTIC = /^(?:(\S.*?)\((\d+),(\d+)\): )?error TS(\d+): (.*(?:\r?\n[ \t].*)*)/gm;

/** Runs the application's own TypeScript compiler. */
export class Compiler {
  readonly #root: string;
  readonly #program: string;

  constructor(root: string) {
    this.#root = root;
    if (!existsSync(join(root, 'tsconfig.json')))
      throw cannotCheck(`There is no tsconfig.json in ${root}.`, 'Copy the one that `belfry new` writes.');
    try {
      this.#program = join(
        dirname(createRequire(join(root, 'package.json')).resolve('typescript/package.json')),
        'bin/tsc',
      );
    } catch {
      throw cannotCheck(`TypeScript is not installed in ${root}.`, 'Run `npm install --save-dev typescript`.');
    }
  }

  /** Returns the files that the application's tsconfig.json selects. */
  async listFiles(): Promise<string[]> {
    const { output, failed } = await this.#run('--showConfig', '--project', 'tsconfig.json');
    if (failed) throw cannotCheck(`TypeScript cannot read tsconfig.json.\n${output.trim()}`);
    return ((JSON.parse(output) as { files?: string[] }).files ?? []).map((file) => resolve(this.#root, file));
  }

  /** Checks the application's files together with the generated ones, with the application's options. */
  async check(own: readonly string[], generated: TypesFolder): Promise<Diagnostic[]> {
    const project = join(generated.folder, 'tsconfig.json');
    const files = [
      ...own.filter((file) => !file.startsWith(join(generated.folder, '/'))),
      ...[...generated.files.keys()].filter((file) => file.endsWith('.ts')),
    ];
    const compilerOptions = {
      noEmit: true,
      emitDeclarationOnly: false,
      composite: false,
      incremental: false,
      rootDir: parse(this.#root).root,
    };
    writeFileSync(
      project,
      JSON.stringify({ extends: '../tsconfig.json', compilerOptions, include: [], files }, undefined, 2),
    );

    const { output, failed } = await this.#run('--project', project, '--pretty', 'false');
    const diagnostics = [...output.matchAll(DIAGNOSTIC)].map(([, file, line, column, code, message]) => ({
      file: file && resolve(this.#root, file),
      line: Number(line),
      column: Number(column),
      code: Number(code),
      message: message!.replaceAll('\r', ''),
    }));
    if (failed && diagnostics.length === 0) throw cannotCheck(`TypeScript has failed.\n${output.trim()}`);
    return diagnostics;
  }

  async #run(...args: string[]): Promise<{ output: string; failed: boolean }> {
    const child = spawn(process.execPath, [this.#program, ...args], {
      cwd: this.#root,
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
    return { output: code === 0 ? stdout : stdout + stderr, failed: code !== 0 };
  }
}

function cannotCheck(problem: string, hint?: string): BelfryError {
  return new BelfryError('BELFRY_TYPECHECK_FAILED', problem, { hint });
}
