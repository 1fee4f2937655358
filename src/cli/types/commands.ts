import { realpathSync } from 'node:fs';
import { relative } from 'node:path';
import { Application } from '../../index.ts';
import { paint, say } from '../output/terminal.ts';
import { bootApplication } from '../run/open-application.ts';
import { Compiler } from './compiler.ts';
import { listProblems, type Problem } from './diagnostics.ts';
import { refreshTypes } from './refresh-types.ts';
import type { TypesFolder } from './types-folder.ts';

/** The command `belfry types`. */
export async function types(root: string): Promise<void> {
  const { folder } = await generate(root);
  say(`Wrote ${relative(process.cwd(), folder)}/`);
}

/** The command `belfry typecheck`. It prints errors in the compiler's format, which editors and CI systems can read. */
export async function typecheck(root: string): Promise<void> {
  const compiler = new Compiler(realpathSync(root));
  const [generated, files] = await Promise.all([generate(root), compiler.listFiles()]);
  const problems = listProblems(await compiler.check(files, generated), generated);
  for (const problem of problems) say(describe(problem));
  if (problems.length === 0) return say(`No errors in the code and ${counted(generated.templates.size, 'template')}.`);
  say(paint('red', `\nFound ${counted(problems.length, 'error')}.`));
  process.exitCode = 1;
}

async function generate(root: string): Promise<TypesFolder> {
  return refreshTypes(
    await bootApplication(root, (options) => ({ ...options, logger: false }), Application.initForTypes),
    root,
  );
}

function describe({ file, line, column = 1, code, message }: Problem): string {
  const place = Number.isNaN(line) ? '' : `${paint('cyan', relative(process.cwd(), file))}(${line},${column}): `;
  return `${place}${paint('red', 'error')}${code === undefined ? '' : ` TS${code}`}: ${message.replaceAll(/\n(?! )/g, '\n  ')}`;
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
