import { realpathSync } from 'node:fs';
import { join, posix } from 'node:path';
import { didYouMean, messageOf } from '../../errors/index.ts';
import { isAsyncFunction } from '../../events/internal.ts';
import {
  argumentChoices,
  isOwnFile,
  literalOf,
  locateFunction,
  ownTemplates,
  readText,
  type SourceFile,
} from '../../inspection/internal.ts';
import type { ApplicationParts } from '../../mvc/internal.ts';
import { partialName } from '../../view/index.ts';
import { fillTemplate } from '../scaffold/templates.ts';
import { type Action, listActions } from './actions.ts';
import { helperTypes } from './helper-types.ts';
import { positionAt } from './mapped-code.ts';
import type { SourceCopies } from './source-copies.ts';
import { templateCheck } from './template-check.ts';
import { quote, typeOf } from './type-references.ts';
import type { TypesFolder } from './types-folder.ts';
import { findViewModelUses, type ViewModelUses } from './view-model-uses.ts';

const BUILT_IN = new Set(['error/404', 'error/index']);

/** Generates a file that checks each of the application's own templates, and checks that each named template exists. */
export async function addTemplateChecks(
  parts: ApplicationParts,
  scripts: readonly SourceFile[],
  copies: SourceCopies,
  output: TypesFolder,
): Promise<void> {
  const { templates } = parts.view;
  const { files } = templates;
  const actions = await listActions(parts, scripts, copies);
  const helpers = await helperTypes(parts, scripts, copies, output);
  const uses = findViewModelUses(scripts);
  output.files.set(
    output.supportFile,
    fillTemplate('types/support.d.ts', {
      helpers: [...helpers].map(([name, type]) => `  ${name}: ${type};`).join('\n'),
      added: [...uses.addedVariables].map(quote).join(' | ') || 'never',
      models: ['  never', ...actions.map((action) => `ModelsIn<${resultOf(action, output.supportFile, '')}>`)].join(
        '\n  | ',
      ),
    }),
  );

  const withoutExtension = (name: string): string => (files.has(name) ? name : name.replace(/\.eta$/, ''));
  const exists = (name: string): boolean => files.has(withoutExtension(name)) || templates.defaultNames.includes(name);
  const unknown = (name: string): string =>
    [`There is no template "${name}".`, didYouMean(name, files.keys())].filter(Boolean).join('\n');
  for (const { file, line, name, use } of uses.namedTemplates)
    if (!exists(name) && !(use === 'mail' && exists(`${name}.text`)))
      output.problems.push({ file, line, message: unknown(name) });
  for (const action of actions)
    if (action.isRendered && !exists(action.template)) requireNoTemplate(action, uses, unknown, output);

  const compiled = compileOwnTemplates(parts, output);
  const targetOf = (name: string): string => join(output.folder, 'checks', 'templates', `${name}.eta.ts`);
  const variablesOf = variableTypes(parts, actions, uses);
  const helperNames = new Set(helpers.keys());
  for (const [name, { isAsync }] of compiled) {
    const file = realpathSync(files.get(name)!);
    const text = readText(file);
    const target = targetOf(name);
    const include = (given: string, caller: string, offset: number): string | undefined => {
      if (caller === 'partial' && parts.config.viewManager?.helpers?.partial) return undefined;
      const other = includedName(given, caller, name);
      const isOtherFile = caller !== 'partial' && templates.otherFile(other) !== undefined;
      if (!exists(other) && !isOtherFile)
        output.problems.push({ file, ...positionAt(text, offset), message: unknown(other) });
      return compiled.has(withoutExtension(other)) ? targetOf(withoutExtension(other)) : undefined;
    };
    const variables = variablesOf(name, target);
    const code = templateCheck({
      file,
      text,
      target,
      support: output.supportFile.replace('.d.ts', '.ts'),
      isAsync,
      variables,
      helperNames,
      include,
    });
    output.files.set(target, code.text);
    output.templates.set(target, { file, code });
  }
}

/** A syntax error would keep the compiler from checking anything, so a template that does not compile is left out. */
function compileOwnTemplates(
  { view: { templates }, root }: ApplicationParts,
  output: TypesFolder,
): Map<string, { isAsync: boolean }> {
  const compiled = new Map<string, { isAsync: boolean }>();
  for (const [name, file] of templates.files) {
    if (!isOwnFile(file, root)) continue;
    try {
      compiled.set(name, { isAsync: isAsyncFunction(templates.get(name)) });
    } catch (error) {
      const [, line = '1', message = messageOf(error)] =
        /^:(\d+): ([^]*)/.exec(messageOf(error).split(file)[1] ?? '') ?? [];
      output.problems.push({ file: realpathSync(file), line: Number(line), message });
    }
  }
  return compiled;
}

function includedName(given: string, caller: string, template: string): string {
  if (caller === 'partial') return partialName(given, template);
  return posix.join(given.startsWith('.') ? posix.dirname(template) : '.', given);
}

/** Returns a function that writes the type of a template's variables, or returns `undefined` if no action renders it. */
function variableTypes(
  parts: ApplicationParts,
  actions: readonly Action[],
  uses: ViewModelUses,
): (template: string, importer: string) => string | undefined {
  const byTemplate = new Map<string, Action[]>();
  for (const action of actions) byTemplate.set(action.template, [...(byTemplate.get(action.template) ?? []), action]);

  // These templates also get variables that no action's type shows.
  const controllerFiles = new Set(actions.map(({ file }) => file));
  const { layout, notFoundTemplate, exceptionTemplate } = parts.config.viewManager ?? {};
  const shared = new Set([...BUILT_IN, 'layout/layout', layout, notFoundTemplate, exceptionTemplate]);
  for (const { file, name, use } of uses.namedTemplates)
    if (use !== 'constructor' || !controllerFiles.has(file)) shared.add(name);
  for (const { tokens } of ownTemplates(parts))
    for (const [at, { value }] of tokens.entries())
      if (/^(?:partial|include|includeAsync|layout)$/.test(value))
        for (const name of argumentChoices(tokens, at)) shared.add(literalOf(name));
  const named = new Set(uses.namedTemplates.map(({ name }) => name));
  const assigned = new Set(uses.namedTemplates.filter(({ use }) => use !== 'constructor').map(({ name }) => name));

  return (template, importer) => {
    const own = byTemplate.get(template) ?? [];
    if (assigned.has(template) || (own.length === 0 && (!named.has(template) || shared.has(template))))
      return undefined;
    const returned = own.map((action) => `$.DefaultVariables<${resultOf(action, importer)}>`);
    return [...returned, `$.Named<${quote(template)}>`].join(' | ');
  };
}

function requireNoTemplate(
  action: Action,
  uses: ViewModelUses,
  unknown: (name: string) => string,
  output: TypesFolder,
): void {
  const ignored = uses.filesThatSetTemplates.has(action.file) ? "import('belfry').ViewModel" : 'never';
  const result = resultOf(action, output.assertionsFile);
  const rendered = action.kind === 'action' ? result : `$.ModelsIn<${result}>`;
  output.assertions.push({
    code: `false satisfies [$.NeedsTemplate<${rendered}, ${ignored}>] extends [false] ? false : true;`,
    problem: () => ({
      ...locateFunction(action.implementation)!,
      message: `${action.className}.${action.method} returns variables for a template. ${unknown(action.template)}`,
    }),
  });
}

function resultOf({ controller, method, isField, kind }: Action, importer: string, prefix: string = '$.'): string {
  const instance = `(${typeOf(controller, importer)}.prototype)`;
  // Only an index can read a private method, and only a condition can read a field that may not exist.
  const member = isField
    ? `${instance} extends { ${quote(method)}: infer Field } ? Field : unknown`
    : `${instance}[${quote(method)}]`;
  return `${prefix}${kind === 'handler' ? 'HandlerResultOf' : 'ResultOf'}<${member}>`;
}
