import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Eta } from 'eta';
import { BELFRY_FOLDER } from '../../environment/installation.ts';
import { wrapLongLines } from './wrap-lines.ts';

// The output has Eta's usual tags in it, so these differ.
const eta = new Eta({ tags: ['«', '»'], autoEscape: false, autoTrim: false, useWith: true });

/**
 * Returns the text of `templates/resource/<name>.tpl`. There, `{{ }}` prints an expression, and a line that starts with
 * `%%` is JavaScript, for conditions and loops. `render(name)` returns another template's text.
 */
export function renderTemplate(name: string, values: object): string {
  const source = readFileSync(join(BELFRY_FOLDER, 'templates/resource', `${name}.tpl`), 'utf8')
    .replaceAll('\r\n', '\n')
    .replaceAll(/^%% (.*)\n/gm, '« $1 »')
    .replaceAll(/\{\{(?!\{)(.+?)\}\}/g, '«= $1 »');
  const text = eta.renderString(source, { ...values, render: (other: string) => renderTemplate(other, values) });
  return name.endsWith('.ts') ? wrapLongLines(text) : text;
}
