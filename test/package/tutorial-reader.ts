import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, vi } from 'vitest';
import { codeBlocks } from '../../scripts/manual.js';
import { CHECKOUT, launch, page, PATIENCE, save } from '../cli/run-belfry.ts';
import { run } from './outside-checkout.ts';

const TUTORIAL = 'docs/tutorial.md';

/** The tutorial's numbered sections, each with its code blocks and the addresses that it says to open, in reading order. */
export function sections() {
  const lines = readFileSync(join(CHECKOUT, TUTORIAL), 'utf8').split('\n');
  const matches = (pattern: RegExp) =>
    lines.flatMap((text, index) => [...text.matchAll(pattern)].map(([, found]) => ({ found, line: index + 1 })));
  const visits = matches(/<http:\/\/127\.0\.0\.1:3000(\S*)>/g).map(({ found, line }) => ({ path: found, line }));
  const blocks = codeBlocks(TUTORIAL).map((block) => ({
    ...block,
    appendTo: /to the end of `(\S+)`:$/.exec(lines[block.line - 3])?.[1],
  }));
  const steps = [...blocks, ...visits].toSorted((a, b) => a.line - b.line);
  return matches(/^## \d+\. (.+)/g).map(({ found, line }, index, headings) => ({
    title: found,
    steps: steps.filter((step) => step.line > line && step.line < (headings[index + 1]?.line ?? Infinity)),
  }));
}

/** Types the tutorial's commands and saves its files, and leaves its development server running. */
export class Reader {
  cwd: string;
  server: ReturnType<typeof launch>;
  #aliases = '';
  #printed = '';

  constructor(cwd: string) {
    this.cwd = cwd;
  }

  async follow({ path, file, appendTo, language, code }) {
    if (path !== undefined) return this.#open(path);
    if (file !== undefined) return this.#save(file, code);
    if (appendTo !== undefined) return this.#save(appendTo, this.read(appendTo) + code);
    if (language === 'text') return this.#expectPrinted(code);
    expect(language, `A block is a file, commands or output:\n${code}`).toBe('sh');
    for (const command of code.trim().split(/\n| && /)) await this.#type(command);
  }

  read(file: string) {
    return readFileSync(join(this.cwd, file), 'utf8');
  }

  async #type(command: string) {
    const shell = async (line: string) => (await run(this.cwd, 'sh', '-c', `${this.#aliases}\n${line}`)).stdout;
    const printed = async () => (this.#printed = await shell(command));
    if (command.startsWith('cd ')) this.cwd = resolve(this.cwd, command.slice(3));
    else if (command.startsWith('alias ')) this.#aliases = `alias ${await shell(`${command}; alias`)}`;
    else if (command === 'npm run dev') await (this.server = launch('npm', ['run', 'dev'], this.cwd)).address();
    else if (this.server && / -- (make|add) /.test(command)) await this.#restarting(printed);
    else await printed();
  }

  async #save(file: string, code: string) {
    if (file.endsWith('.ts') && !file.startsWith('test/')) await this.#restarting(() => save(this.cwd, file, code));
    else save(this.cwd, file, code);
  }

  /** The application must boot after every step, or the reader would see an error that the page does not explain. */
  async #restarting(change: () => unknown) {
    const { output } = this.server;
    const seen = { stdout: output.stdout.length, stderr: output.stderr.length };
    await change();
    const errors = () => output.stderr.slice(seen.stderr);
    const hasSettled = () =>
      /Restarting[^]*Listening on \S+\n(?![^]*Restarting)/.test(output.stdout.slice(seen.stdout));
    await vi.waitUntil(() => hasSettled() || errors().includes('error:'), PATIENCE);
    expect(errors()).not.toContain('error:');
  }

  async #open(path: string) {
    expect((await page((await this.server.address()) + path)).status, path).toBeLessThan(404);
  }

  /** The page quotes lines that follow each other, without their column of files. */
  #expectPrinted(excerpt: string) {
    const words = (text: string) => text.replaceAll(/ +\S+:\d+$/gm, '').replaceAll(/ +/g, ' ');
    expect(words(this.#printed)).toContain(words(excerpt));
  }
}
