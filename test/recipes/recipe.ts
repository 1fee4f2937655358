import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createTestApp } from 'belfry/testing';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { codeBlocks, pages, ROOT } from '../../scripts/manual.js';

const CONFIG_FILES = 'config/autoload/*.global.ts';

/** Every recipe of the manual: a second-level heading, with the blocks below it. */
export const recipes = pages()
  .filter((page) => dirname(page) === join('docs', 'recipes'))
  .flatMap((page) => {
    const lines = readFileSync(join(ROOT, page), 'utf8').split('\n');
    const headings = lines.flatMap((text, line) => (text.startsWith('## ') ? [{ title: text.slice(3), line }] : []));
    return headings.map(({ title, line }, index) => {
      const end = headings[index + 1]?.line ?? Infinity;
      return { page, title, blocks: codeBlocks(page).filter((block) => block.line > line && block.line <= end) };
    });
  });

/** Describes the recipe of that heading. `tests` gets `cook`, and the suite fails unless they run each of its scripts. */
export function describeRecipe(title, tests) {
  const recipe = recipes.find((each) => each.title === title);
  if (!recipe) throw new Error(`The manual has no recipe "${title}".`);
  const ran = new Set();
  describe(title, () => {
    tests((files) => cook(recipe.blocks, files, ran));

    it('has had each of its scripts run', () => {
      const scripts = recipe.blocks.filter(({ language }) => language === 'ts');
      expect(ran).toEqual(new Set(scripts.map(({ file }) => file)));
    });
  });
}

/** Writes the blocks, and the files that they assume, inside the package, where `belfry` resolves. Call it in a test. */
function cook(blocks, files, ran) {
  const root = mkdtempSync(join(ROOT, '.check-docs-'));
  const log = join(root, 'ran.txt');
  const write = (file, text) => {
    mkdirSync(dirname(join(root, file)), { recursive: true });
    writeFileSync(join(root, file), text);
  };
  write('ran.txt', '');
  onTestFinished(() => {
    for (const file of readFileSync(log, 'utf8').split('\n')) if (file) ran.add(file);
    rmSync(root, { recursive: true, force: true });
    vi.unstubAllEnvs();
  });
  for (const [file, text] of Object.entries(files ?? {})) write(file, text);
  for (const { file, code, language } of blocks.filter((block) => block.file)) {
    // The one line that is added. It writes to a file, since a script may run in another process.
    const mark = `process.getBuiltinModule('node:fs').appendFileSync(${JSON.stringify(log)}, '${file}\\n');\n`;
    write(file, language === 'ts' ? code + mark : code);
  }

  return {
    root,
    /** The block of that language that is no file. */
    block: (language) => blocks.find((block) => block.language === language && !block.file).code,
    load: (file) => import(/* @vite-ignore */ join(root, file)),
    async boot(options, config) {
      const app = await createTestApp(
        { root, logger: false, configGlobPaths: [CONFIG_FILES], ...options },
        { config: { viewManager: { templatePathStack: [join(root, 'view')] }, ...config } },
      );
      onTestFinished(() => app.close());
      return app;
    },
  };
}

/** A module that serves each controller under `/<key>[/:action[/:id]]`. */
export function moduleWith(name, controllers, config = {}) {
  const routes = Object.entries(controllers).map(([key, controller]) => [
    key,
    { type: 'segment', options: { route: `/${key}[/:action[/:id]]`, defaults: { controller } } },
  ]);
  return { name, getConfig: () => ({ router: { routes: Object.fromEntries(routes) }, ...config }) };
}

/** The option `logger`, and the lines that it has written. */
export function capturedLog() {
  const lines = [];
  return { lines, logger: { stream: { write: (line) => lines.push(JSON.parse(line)) } } };
}
