import type { ModuleFolder } from './module-folders.ts';
import { layoutFileOf, type ProjectLayout, textOf } from './project-layout.ts';
import { register, type Registration, wrapInKeys } from './register.ts';

/** A change to one of the user's files. */
export interface Edit {
  /** Relative to the application's root. */
  readonly file: string;
  /** Returns the new text, or `undefined` if it is not certain that the change would take effect. */
  apply(text: string): string | undefined;
  /** What to do by hand, if the file is missing or `apply` declines. */
  readonly byHand: string;
}

/** Adds an item to an array or object literal. */
export function addToLiteral(file: string, registration: Registration): Edit {
  const { importLine, within, path } = registration;
  const place =
    typeof within === 'object'
      ? `its object \`${within.variable}\``
      : { getConfig: 'what its getConfig() returns', 'default export': 'its default export' }[within];
  return {
    file,
    // A .js file is loaded without the TypeScript compiler, so it cannot import a new class.
    apply: (text) => (importLine && file.endsWith('.js') ? undefined : register(text, registration)),
    byHand:
      (importLine ? `Add this import to it:\n${block(importLine)}\n\n` : '') +
      `Add this to ${place}, beside what is there:\n${block(`${wrapInKeys(path, registration)},`)}`,
  };
}

/**
 * Lists a module in `config/application.ts`. A later module overrides an earlier one, so the order is add-ons, then
 * packages, then the application's own modules.
 */
export function listModule(project: ProjectLayout, name: string, kind: 'add-on' | 'package' | 'own'): Edit {
  const isOwn = (item: string): boolean => project.modules.some((module) => item.slice(1, -1) === module.name);
  const before = { 'add-on': (item: string) => !/^['"]belfry\//.test(item), package: isOwn, own: undefined }[kind];
  const item = `'${name}'`;
  return addToLiteral(project.optionsFile, {
    within: 'default export',
    path: ['modules'],
    brackets: '[]',
    item,
    before,
  });
}

/** Adds a setting, such as `dates: 'text'` under `['db']`, to the config file of every machine. */
export function addSetting(path: readonly string[], item: string): Edit {
  return addToLiteral('config/autoload/global.ts', { within: 'default export', path, brackets: '{}', item });
}

/**
 * Lists a migration last among those of a module. `file` is relative to the module's folder, and exports the migration
 * as `identifier`.
 */
export function addMigration(
  project: ProjectLayout,
  module: ModuleFolder,
  { name, identifier, file }: { name: string; identifier: string; file: string },
): Edit {
  const entry = {
    brackets: '{}',
    item: `'${name}': ${identifier}`,
    importLine: `import { ${identifier} } from './${file}';`,
  } as const;
  const list = `modules/${module.name}/migrations.ts`;
  if (/^export const migrations\b/m.test(textOf(project, list)))
    return addToLiteral(list, { ...entry, within: { variable: 'migrations' }, path: [] });
  return addToLiteral(module.file, { ...entry, within: 'getConfig', path: ['db', 'migrations', module.name] });
}

/** Adds HTML to the end of the `<nav>` in the layout's header. A header that has none gets one. */
export function addToNavigation(project: ProjectLayout, html: string): Edit {
  return editLayout(project, html, 'to the navigation', (text) => {
    const headers = [...text.matchAll(/<header\b[^]*?<\/header>/g)];
    if (headers.length !== 1) return undefined;
    const { 0: header, index } = headers[0]!;
    const ends = [...header.matchAll(/<\/nav>/g)];
    if (ends.length === 0) return insertBefore(text, index + header.lastIndexOf('<'), `<nav>\n${indent(html)}\n</nav>`);
    // A link must not be a direct child of a list.
    if (ends.length > 1 || /<[uo]l\b/.test(header)) return undefined;
    return insertBefore(text, index + ends[0]!.index, html);
  });
}

/** Adds HTML to the layout, just above the page's own content. */
export function addAboveContent(project: ProjectLayout, html: string): Edit {
  return editLayout(project, html, 'above `it.content`', (text) => {
    const places = [...text.matchAll(/<%~\s*it\.content\s*%>/g)];
    if (places.length !== 1) return undefined;
    return `${text.slice(0, places[0]!.index)}${html}\n${text.slice(places[0]!.index)}`;
  });
}

/** Makes the layout declare the language of the request, if it declares English for every page. */
export function useLocaleInLayout(project: ProjectLayout): Edit {
  const attribute = 'lang="<%= locale() %>"';
  return editLayout(project, attribute, 'to the `<html>` tag', (text) =>
    text.replace(/(?<=<html\s(?:[^>]*\s)?)lang="en"/, attribute),
  );
}

function editLayout(project: ProjectLayout, html: string, where: string, change: Edit['apply']): Edit {
  return {
    file: layoutFileOf(project) ?? 'The layout',
    apply: (text) => (text.includes(html) ? text : keepingLineEnds(text, change)),
    byHand: `Add this ${where}:\n${block(html)}`,
  };
}

/** Inserts lines before the closing tag at `at`, and leaves that tag on a line of its own. */
function insertBefore(text: string, at: number, lines: string): string {
  const margin = /^[ \t]*/.exec(text.slice(text.lastIndexOf('\n', at) + 1))![0];
  return `${text.slice(0, at).trimEnd()}\n${indent(lines, `${margin}  `)}\n${margin}${text.slice(at)}`;
}

function keepingLineEnds(text: string, change: Edit['apply']): string | undefined {
  const changed = change(text.replaceAll('\r\n', '\n'));
  return text.includes('\r\n') ? changed?.replaceAll('\n', '\r\n') : changed;
}

function indent(text: string, margin = '  '): string {
  return text.replaceAll(/^(?=.)/gm, margin);
}

function block(text: string): string {
  return `\n${indent(text)}`;
}
