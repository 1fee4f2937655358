// Joins the scripts that tsc has written into a few files, because Node's module loader spends more time on a small file
// than its code does. docs/contributing.md describes the layout.
import { readFileSync } from 'node:fs';
import { isAbsolute, join, posix, relative, sep } from 'node:path';
import { build } from 'rolldown';
import { parseSync, Visitor } from 'rolldown/utils';
import { globSync } from 'tinyglobby';
import { cheapImports } from './cheap-imports.js';

/** The files that hold what the entry `belfry` loads. Each imports only those before it. */
const CORE_CHUNKS = ['errors', 'events', 'config', 'core'];
/** The chunk of each core folder that the command or `belfry/events` uses without the rest, which loads Fastify. */
const SMALL_CHUNKS = { errors: 'errors', conventions: 'errors', events: 'events', config: 'config' };

/** This module goes into `errors.js`, at the top of the bundle. */
const LOCATIONS = '\0locations';
const LOCATIONS_CODE = `
import { dirname, join } from 'node:path';
export const unbundledUrl = (file) => new URL(file, import.meta.url).href;
export const unbundledFilename = (file) => join(import.meta.dirname, file);
export const unbundledDirname = (file) => dirname(unbundledFilename(file));`;
const LOCATORS = { url: 'unbundledUrl', filename: 'unbundledFilename', dirname: 'unbundledDirname' };

/**
 * Bundles the scripts in `compiled` into `dist`. The scripts in `entries` keep their paths. So does a script that another
 * one names in a string, and one with no importer and no export, because those are run by their paths.
 */
export async function bundle(compiled, dist, entries) {
  const files = globSync('**/*.js', { cwd: compiled }).toSorted();
  const scripts = new Map(files.map((file) => [file, readScript(compiled, file)]));
  const nameOf = (id) => (isAbsolute(id) ? relative(compiled, id).replaceAll(sep, '/') : id);

  const imported = new Set([...scripts.values()].flatMap((script) => [...script.imports, ...script.lateImports]));
  const named = new Set([...scripts.values()].flatMap((script) => script.namedFiles));
  const programs = files.filter((file) => named.has(file) || (!imported.has(file) && !scripts.get(file).isModuleOnly));
  const core = new Set(['index.js']);
  for (const file of core) for (const next of scripts.get(file).imports) core.add(next);
  const coreChunkOf = (file) =>
    file === LOCATIONS ? 'errors' : core.has(file) ? (SMALL_CHUNKS[file.split('/')[0]] ?? 'core') : null;

  await build({
    input: Object.fromEntries([...entries, ...programs].map((file) => [file.slice(0, -3), join(compiled, file)])),
    platform: 'node',
    tsconfig: false,
    external: (specifier) => !specifier.startsWith('.') && !isAbsolute(specifier) && specifier !== LOCATIONS,
    plugins: [
      {
        name: 'compiled-scripts',
        resolveId: (id) => (id === LOCATIONS ? id : null),
        load: (id) => (id === LOCATIONS ? LOCATIONS_CODE : (scripts.get(nameOf(id))?.source ?? null)),
      },
      cheapImports(),
    ],
    checks: { ineffectiveDynamicImport: false, pluginTimings: false },
    onLog: (level, log, handle) => handle(level === 'warn' ? 'error' : level, log),
    preserveEntrySignatures: 'strict',
    output: {
      dir: dist,
      // Listeners are named after their functions, and a second copy is recognised by the names of its classes.
      keepNames: true,
      minifyInternalExports: false,
      comments: { jsdoc: false },
      sourcemap: true,
      sourcemapExcludeSources: true,
      // Any other chunk takes the path of its last script, so that a stack trace tells the core from each add-on.
      chunkFileNames({ name, moduleIds }) {
        if (CORE_CHUNKS.includes(name) && moduleIds.some((id) => coreChunkOf(nameOf(id)))) return `${name}.js`;
        const last = moduleIds.map(nameOf).findLast((file) => scripts.has(file));
        return last?.replace(/\.js$/, '.chunk.js') ?? 'links/[name].js';
      },
      codeSplitting: {
        groups: CORE_CHUNKS.map((name) => ({
          name,
          test: (id) => coreChunkOf(nameOf(id)) === name,
        })),
      },
    },
  });
}

/** Finds a script's imports, and makes `import.meta` give the place that the script would have without bundling. */
function readScript(compiled, file) {
  const text = readFileSync(join(compiled, file), 'utf8').replace(/^\/\/# sourceMappingURL=.*\s*$/m, '');
  const { program, module } = parseSync(file, text);
  const [imports, lateImports, places, strings] = [[], [], [], []];
  const addTo =
    (list) =>
    ({ source }) => {
      if (source?.value?.startsWith('.')) list.push(posix.join(posix.dirname(file), source.value));
    };
  new Visitor({
    ImportDeclaration: addTo(imports),
    ExportAllDeclaration: addTo(imports),
    ExportNamedDeclaration: addTo(imports),
    ImportExpression: addTo(lateImports),
    Literal: ({ value }) => typeof value === 'string' && strings.push(posix.join(posix.dirname(file), value)),
    MemberExpression(node) {
      if (node.object.meta?.name !== 'import' || !Object.hasOwn(LOCATORS, node.property.name)) return;
      // Packages resolve alike from every folder, and other bundlers recognise this form.
      if (!text.endsWith('createRequire(', node.start)) places.push(node);
    },
  }).visit(program);

  let code = text;
  for (const { start, end, property } of places.toReversed())
    code = `${code.slice(0, start)}${LOCATORS[property.name]}(${JSON.stringify(file)})${code.slice(end)}`;
  // At the end, so that no line moves.
  if (places.length > 0) code += `\nimport { ${Object.values(LOCATORS).join()} } from ${JSON.stringify(LOCATIONS)};`;
  const map = readFileSync(join(compiled, `${file}.map`), 'utf8');
  // A file of types compiles to `export {}`.
  const isModuleOnly = module.staticExports.length > 0 || program.body.every((node) => 'source' in node);
  const namedFiles = places.length === 0 ? [] : strings.filter((path) => ![...imports, ...lateImports].includes(path));
  return { imports, lateImports, namedFiles, isModuleOnly, source: { code, map } };
}
