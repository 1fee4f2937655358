// Type-checks the TypeScript in the README and the manual against the built package, and checks their links.
// Also checks that no page or template leads to the other package named `belfry`.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { codeBlocks, pages, prose, ROOT } from './manual.js';
import { registryReferences } from './registry-references.js';

/** Its code imports generated files, so test/package/tutorial.package.ts type-checks it in the generated application. */
const TUTORIAL = 'docs/tutorial.md';

/** The anchors that GitHub generates for a page's headings. */
function anchorsOf(page) {
  const headings = [...prose(page).matchAll(/^#+ (.+)$/gm)];
  return headings.map(([, heading]) =>
    heading
      .toLowerCase()
      .replaceAll(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

function brokenLinks(page) {
  const links = [
    ...prose(page)
      .replaceAll(/`[^`\n]*`/g, '')
      .matchAll(/\]\(([^)\s]+)\)/g),
  ].map(([, link]) => link);
  return links
    .filter((link) => !/^[a-z]+:/.test(link))
    .flatMap((link) => {
      const [path, anchor] = link.split('#');
      const target = path === '' ? page : join(dirname(page), path);
      const isThere = existsSync(join(ROOT, target)) && (anchor === undefined || anchorsOf(target).includes(anchor));
      return isThere ? [] : [`${page}: the link ${link} leads nowhere`];
    });
}

/** Each page is compiled separately, so that a declaration on one page cannot hide a mistake on another. */
function typeErrors(page) {
  const blocks = codeBlocks(page).filter(({ language }) => language === 'ts');
  if (blocks.length === 0 || page === TUTORIAL) return [];
  // The folder is inside the package, where `belfry` resolves to the package itself.
  const folder = mkdtempSync(join(ROOT, '.check-docs-'));
  try {
    const lineOf = new Map();
    // A page may show one file several times as it grows. The last version gets the file's name, and the others go in the same folder.
    for (const { file, code, line } of blocks.toReversed()) {
      const name = file === undefined || lineOf.has(file) ? join(dirname(file ?? '.'), `block-${line}.ts`) : file;
      lineOf.set(name, line);
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), code);
    }
    const compilerOptions = { customConditions: [], moduleDetection: 'force', noUncheckedIndexedAccess: false };
    writeFileSync(
      join(folder, 'tsconfig.json'),
      JSON.stringify({ extends: '../tsconfig.json', compilerOptions, include: [], files: [...lineOf.keys()] }),
    );
    const tsc = [join(ROOT, 'node_modules/typescript/bin/tsc'), '-p', '.', '--pretty', 'false'];
    const { status, stdout, stderr } = spawnSync(process.execPath, tsc, { cwd: folder, encoding: 'utf8' });
    const inPage = (whole, name, line) =>
      lineOf.has(name) ? `${page}:${lineOf.get(name) + Number(line)}` : `${page}: ${whole}`;
    return status === 0 ? [] : [(stdout + stderr).trim().replaceAll(/^(\S+)\((\d+),\d+\)/gm, inPage)];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function registryProblems(file) {
  return registryReferences(readFileSync(join(ROOT, file), 'utf8')).map(
    ({ line, found }) =>
      `${file}:${line}: ${found} would fetch another project from the registry. Use "npm run belfry --", or a tarball.`,
  );
}

function templates() {
  const files = readdirSync(join(ROOT, 'templates'), { recursive: true }).filter((file) => file.endsWith('.tpl'));
  return files.map((file) => join('templates', file));
}

const chosen = process.argv.length > 2 ? process.argv.slice(2) : pages();
const problems = [
  ...chosen.flatMap((page) => [...brokenLinks(page), ...typeErrors(page)]),
  ...[...chosen, ...templates()].flatMap(registryProblems),
];
for (const problem of problems) console.error(problem);
console.log(`Docs: ${chosen.length} pages, ${problems.length} problems.`);
process.exitCode = problems.length > 0 ? 1 : 0;
