import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { resolve as resolveImport } from 'import-meta-resolve';
import { isOwnFile, moduleFile } from '../../inspection/internal.ts';
import { type ApplicationParts, isEntry } from '../../mvc/internal.ts';
import { inputTypeOf } from './schema-type.ts';
import { type Export, exportName, quote, typeOf } from './type-references.ts';

type Module = ApplicationParts['modules'][number];

/** Declares the params of each route. A value may have any type, because `this.params.id` is `unknown`. */
export function routeDeclarations({ router }: ApplicationParts): string {
  const routes = [...router.urlParameters()].map(([route, parameters]) => {
    const members = [...parameters].map(
      ([name, { isRequired }]) =>
        ` ${/^[a-z_]\w*$/i.test(name) ? name : quote(name)}${isRequired ? '' : '?'}: unknown;`,
    );
    return `  ${quote(route)}: {${members.join('')}${members.length > 0 ? ' ' : ''}};`;
  });
  return [
    "import 'belfry';",
    '',
    'interface ApplicationRoutes {',
    ...routes.toSorted(),
    '}',
    '',
    "declare module 'belfry' {",
    '  interface GeneratedTypes {',
    '    routes: ApplicationRoutes;',
    '  }',
    '}',
  ].join('\n');
}

/**
 * Declares the events in each module's `triggers`. Listeners receive the params as they were passed, so the type is the
 * schema's input. The members are listed one by one, so that the compiler reads a module's type only when it needs it.
 */
export async function eventDeclarations(parts: ApplicationParts, root: string, file: string): Promise<string> {
  const exports = new Map<Module, Export | undefined>();
  const members: string[] = [];
  for (const [event, { modules, schema }] of parts.declaredEvents) {
    const module = parts.modules.find(({ name }) => name === modules[0])!;
    const isObject = module.constructor === Object;
    const described = inputTypeOf(schema);
    if (!exports.has(module)) exports.set(module, await moduleExport(module, root));
    // The type of an object may depend on its listeners, and so on its own events. Reading it here would be circular.
    const found = isObject && described !== undefined ? undefined : exports.get(module);
    const owner = found ? `${typeOf(found, file)}${isObject ? '' : '.prototype'}` : 'unknown';
    const fallback = described === undefined || described === 'any' ? 'Record<string, unknown>' : described;
    members.push(
      `  ${quote(event)}: ${schema === null ? fallback : `ParamsOf<${owner}, ${quote(event)}, ${fallback}>`};`,
    );
  }
  // Only an object literal needs the member in `Module`, where it would clash with a class's private member.
  const hasObjectModule = parts.modules.some((module) => module.constructor === Object && 'triggers' in module);
  // The compiler infers an inline listener's parameter only for a name that it knows.
  const configured = new Set(
    (parts.config.listeners ?? []).flatMap((item) => (isEntry(item) ? (item.event ?? []) : [])),
  );
  return [
    "import 'belfry';",
    '',
    'type ParamsOf<Module, Name extends string, Otherwise> = Module extends { readonly triggers: Record<Name, infer Schema> }',
    "  ? Schema extends { readonly '~standard': { readonly types?: { readonly input: infer Input } | undefined } }",
    '    ? unknown extends Input ? Otherwise : Input',
    '    : Otherwise',
    '  : Otherwise;',
    '',
    'interface ModuleTriggers {',
    ...members,
    '}',
    '',
    "declare module 'belfry' {",
    '  interface ApplicationEvents extends ModuleTriggers {}',
    ...(hasObjectModule ? ['  interface Module { readonly triggers?: unknown }'] : []),
    '  interface GeneratedTypes {',
    '    events: ModuleTriggers;',
    `    configuredEvents: Record<${[...configured].map(quote).join(' | ') || 'never'}, true>;`,
    '  }',
    '}',
  ].join('\n');
}

/** Imports the packages that the application lists only by name, so that their helpers and events have types. */
export function packageImports({ modules }: ApplicationParts, root: string): string {
  const names = modules.flatMap((module) => {
    if (module.name.startsWith('belfry/')) return packageEntry(module.name, root) ? module.name : [];
    const file = moduleFile(module, root);
    return file === undefined || isOwnFile(file, root) ? [] : (packageOf(module, file, root) ?? []);
  });
  return [...new Set(names)].map((name) => `import ${quote(name)};`).join('\n');
}

async function moduleExport(module: Module, root: string): Promise<Export | undefined> {
  const file = moduleFile(module, root);
  const values = [module.constructor === Object ? module : module.constructor];
  const isOwn = file !== undefined && isOwnFile(file, root);
  const from = isOwn ? file : packageOf(module, file, root);
  if (from === undefined) return undefined;
  const name = await exportName(isOwn ? file : packageEntry(from, root)!, values);
  return name === undefined ? undefined : { from, name };
}

/** The installed package that exports a module: the one that has its file, or else the one with its name. */
function packageOf(module: Module, file: string | undefined, root: string): string | undefined {
  const owner = /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(file?.replaceAll('\\', '/') ?? '')?.[1];
  const name = owner === undefined || module.name.startsWith(`${owner}/`) ? module.name : owner;
  return packageEntry(name, root) === undefined ? undefined : name;
}

function packageEntry(name: string, root: string): string | undefined {
  try {
    return fileURLToPath(resolveImport(name, pathToFileURL(join(root, 'package.json')).href));
  } catch {
    return undefined;
  }
}
