// Checks the architecture of src/. Type imports count like any other import.
//   - A folder imports only from its own row or the rows below, and only through the other folder's entry file.
//   - No folders import each other in a circle, at any depth.
//   - A package that belongs to one folder is imported nowhere else.
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix, sep } from 'node:path';

/** The top-level folders, highest first. */
const ROWS = [
  ['cli', 'testing'],
  ['addons'],
  ['index.ts'],
  ['inspection'],
  ['mvc'],
  ['module-manager', 'view', 'router', 'http'],
  ['services', 'config'],
  ['events'],
  ['errors', 'conventions'],
];
/** The subfolders of mvc/, highest first. */
const MVC_ROWS = ['boot', 'runtime', 'lifecycle', 'listeners', 'controllers', 'model', 'diagnostics'];
const PACKAGE_OWNERS = [
  [/^(fastify$|@fastify\/)/, ['http', 'addons']],
  [/^(tsyringe|reflect-metadata)$/, ['services']],
];
const WITHOUT_PACKAGES = ['events', 'errors', 'conventions'];
const IMPORT = /(?:^(?:import|export)\b[^;'"`=(]*?\bfrom |^import |\bimport\()['"]([^'"]+)['"]/gm;

const source = process.argv[2] ?? join(import.meta.dirname, '../src');
const topOf = (file) => file.split('/')[0];
const rowOf = (file) => ROWS.findIndex((row) => row.includes(topOf(file)));
const mvcRowOf = (file) => (topOf(file) === 'mvc' ? MVC_ROWS.indexOf(file.split('/')[1]) : -1);
/** A unit has entry files. Each add-on is a unit, and so is each other top-level folder. */
const unitOf = (file) => file.split('/', topOf(file) === 'addons' ? 2 : 1).join('/');
/** The folder that a file is directly in. */
const folderOf = (file) => (file.includes('/') ? posix.dirname(file) : file);

const problems = new Set();
/** For each folder, the folders that it imports, each with one import as an example. */
const edges = new Map();

function addEdge(from, to, example) {
  if (from !== to) edges.set(from, (edges.get(from) ?? new Map()).set(to, example));
}

function checkPackage(file, name) {
  if (name.startsWith('node:')) return;
  const owners = PACKAGE_OWNERS.find(([pattern]) => pattern.test(name))?.[1];
  if (owners && !owners.includes(topOf(file))) problems.add(`${file} imports ${name}, which belongs to ${owners[0]}/`);
  if (WITHOUT_PACKAGES.includes(topOf(file))) problems.add(`${file} imports ${name}, but its folder loads no package`);
}

function checkImport(file, target) {
  const example = `${file} imports ${target}`;
  addEdge(folderOf(file), folderOf(target), example);
  // Siblings are also compared with all that they contain, so that a circle cannot hide in their subfolders.
  const [from, to] = [file, target].map((path) => folderOf(path).split('/'));
  const depth = from.findIndex((name, index) => name !== to[index]);
  if (depth !== -1 && depth < to.length)
    addEdge(`${from.slice(0, depth + 1).join('/')}/**`, `${to.slice(0, depth + 1).join('/')}/**`, example);

  if (rowOf(target) < rowOf(file) || (mvcRowOf(target) !== -1 && mvcRowOf(target) < mvcRowOf(file)))
    problems.add(`${example} from a row above`);
  const unit = unitOf(target);
  if (unit === unitOf(file)) return;
  if (![unit, `${unit}/index.ts`, `${unit}/internal.ts`].includes(target))
    problems.add(`${example}, which is no entry file`);
  if (topOf(file) === 'addons' && rowOf(target) > rowOf('index.ts') && unit !== 'conventions')
    problems.add(`${example}, but add-ons use only the public API`);
}

const visited = new Set();
function checkCircles(folder, path) {
  if (path.includes(folder)) {
    const circle = [...path.slice(path.indexOf(folder)), folder];
    const examples = circle.slice(1).map((to, index) => `\n  ${edges.get(circle[index]).get(to)}`);
    problems.add(`folders import each other: ${circle.join(' -> ')}${examples.join('')}`);
  } else if (!visited.has(folder)) {
    visited.add(folder);
    for (const next of edges.get(folder)?.keys() ?? []) checkCircles(next, [...path, folder]);
  }
}

const files = readdirSync(source, { recursive: true })
  .filter((path) => path.endsWith('.ts'))
  .map((path) => path.replaceAll(sep, '/'))
  .sort((a, b) => a.localeCompare(b));
for (const file of files) {
  const isInMvcSubfolder = folderOf(file).startsWith('mvc/');
  if (rowOf(file) === -1 || (isInMvcSubfolder && mvcRowOf(file) === -1)) problems.add(`${file} is in no known row`);
  for (const [, name] of readFileSync(join(source, file), 'utf8').matchAll(IMPORT)) {
    if (name.startsWith('.')) checkImport(file, posix.join(posix.dirname(file), name));
    else checkPackage(file, name);
  }
}
for (const folder of edges.keys()) checkCircles(folder, []);

for (const problem of problems) console.error(problem);
console.log(`Layers: ${new Set(files.map(folderOf)).size} folders, ${problems.size} problems.`);
process.exitCode = problems.size > 0 ? 1 : 0;
