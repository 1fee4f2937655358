import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { BELFRY_FOLDER } from '../environment/installation.ts';

type Values = Readonly<Record<string, string>>;

const TEMPLATES = join(BELFRY_FOLDER, 'templates');
const SUFFIX = '.tpl';

/** Returns the text of `templates/<name>.tpl`, with each `{{key}}` filled in. */
export function fillTemplate(name: string, values: Values): string {
  return readFileSync(join(TEMPLATES, name + SUFFIX), 'utf8').replaceAll(/\{\{(\w+)\}\}/g, (_, key: string) => {
    if (values[key] === undefined) throw new Error(`The template ${name} needs a value for "${key}".`);
    return values[key];
  });
}

/** Fills in every template in a folder. The map's keys are paths relative to that folder. */
export function fillTemplates(folder: string, values: Values): Map<string, string> {
  const names = readdirSync(join(TEMPLATES, folder), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith(SUFFIX))
    .map((file) => file.slice(0, -SUFFIX.length).replaceAll(sep, '/'));
  return new Map(names.toSorted().map((name) => [name, fillTemplate(`${folder}/${name}`, values)]));
}
