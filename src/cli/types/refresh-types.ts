import { join } from 'node:path';
import { invalidArgument } from '../../errors/index.ts';
import { type Application, Inspector } from '../../index.ts';
import { misspeltEvents, ownScripts } from '../../inspection/internal.ts';
import { type ApplicationParts, partsOf } from '../../mvc/internal.ts';
import { configSchema } from './config-schema.ts';
import { eventDeclarations, packageImports, routeDeclarations } from './declarations.ts';
import { addListenerChecks } from './listener-entries.ts';
import { SourceCopies } from './source-copies.ts';
import { addTemplateChecks } from './templates.ts';
import { TypesFolder } from './types-folder.ts';

const HEADER = '// Written by `belfry types`. Changes to this file are overwritten.\n';
const ASSERTIONS_HEAD =
  "import type * as $ from './support.js'; import { listen } from 'belfry'; declare function value<Type>(): Type;";

/**
 * Brings `.belfry/` up to date with a booted application. `root` is the folder that gets it. The result describes the
 * generated checks, for `belfry typecheck`.
 */
export async function refreshTypes(application: Application, root: string = application.root): Promise<TypesFolder> {
  const parts = partsOf(application);
  const output = new TypesFolder(root, [...parts.router.urlParameters().keys()]);
  // An application whose own .gitignore does not list the folder still ignores it.
  output.files.set(join(output.folder, '.gitignore'), '*\n');
  output.files.set(join(output.folder, 'config.schema.json'), configSchema(parts));
  await parts.scope.run(() => addDeclarations(parts, output));

  const scripts = ownScripts(parts);
  output.problems.push(...misspeltEvents(parts, scripts));
  const copies = new SourceCopies(output.root, join(output.folder, 'checks', 'sources'), scripts);
  await addTemplateChecks(parts, scripts, copies, output);
  await addListenerChecks(parts, scripts, copies, output);
  for (const [file, text] of copies.files()) output.files.set(file, text);
  output.files.set(
    output.assertionsFile,
    [ASSERTIONS_HEAD, ...output.assertions.map(({ code }) => code), ''].join('\n'),
  );
  output.write();
  return output;
}

/** Triggers the inspector's `types` event. Belfry's own declarations come from listeners too. */
async function addDeclarations(parts: ApplicationParts, output: TypesFolder): Promise<void> {
  const fileOf = (name: string): string => join(output.folder, `${name}.d.ts`);
  const declare = (name: string, text: string): void => {
    if (typeof name !== 'string' || !/^\w[\w.-]*$/.test(name) || output.files.has(fileOf(name)))
      throw invalidArgument('The name of a declaration file', 'a file name that no other listener has used', name);
    if (typeof text !== 'string') throw invalidArgument(`The text of .belfry/${name}.d.ts`, 'a string', text);
    output.files.set(fileOf(name), `${HEADER}${text}\n`);
  };
  const own: Record<string, () => string | Promise<string>> = {
    routes: () => routeDeclarations(parts),
    events: () => eventDeclarations(parts, output.root, fileOf('events')),
    packages: () => packageImports(parts, output.root),
  };

  const inspector = parts.services.get(Inspector);
  const handles = Object.entries(own).map(([name, generate]) =>
    inspector.events.attach('types', async ({ params }) => params.declare(name, await generate()), {
      name: `belfry.types.${name}`,
      priority: 10000,
    }),
  );
  try {
    await inspector.events.trigger('types', inspector, { declare });
  } finally {
    for (const handle of handles) handle.cancel();
  }
}
