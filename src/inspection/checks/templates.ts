import { readFileSync } from 'node:fs';
import { posix, sep } from 'node:path';
import { didYouMean, messageOf } from '../../errors/index.ts';
import type { ApplicationParts } from '../../mvc/internal.ts';
import { shortPath } from '../reports/function-location.ts';

const TAG = /<%[^]*?%>/g;
const COMMENT = /\/\*[^]*?\*\/|(?<![:'"])\/\/.*/g;
/** A call whose whole first argument is a literal. */
const INCLUSION = /(?<![.\w$])(partial|include|includeAsync|layout)\(\s*(['"])([^'"\\]+)\2\s*[,)]/g;
const ASSET = /(?<![.\w$])asset\(\s*(['"])([^'"\\]+)\1\s*[,)]/g;
/** A template may have an `asset` of its own. */
const OWN_ASSET = /\b(?:function|const|let|var)\s+(?:\{[^}]*)?\basset\b/;

/**
 * Checks that the configured templates exist, that every template compiles, and that each template or asset that is
 * named by a literal exists.
 */
export function checkTemplates({ view: { templates }, config, environment, root, assets }: ApplicationParts): string[] {
  const { files } = templates;
  const findings: string[] = [];
  const expect = (name: string | null | undefined, neededBy: string): void => {
    if (name == null || templates.has(name) || templates.defaultNames.includes(name)) return;
    const problem = `${neededBy} the template "${name}", which no folder of viewManager.templatePathStack has.`;
    findings.push([problem, didYouMean(name, files.keys())].filter(Boolean).join('\n'));
  };
  expect(environment.defaultLayout.template, 'The layout is');
  expect(config.viewManager?.notFoundTemplate, 'viewManager.notFoundTemplate names');
  expect(config.viewManager?.exceptionTemplate, 'viewManager.exceptionTemplate names');

  for (const [name, file] of files) {
    try {
      templates.get(name);
    } catch (error) {
      findings.push(`The template "${name}" does not compile. ${messageOf(error).replace(root + sep, '')}`);
      continue;
    }
    const code = (readFileSync(file, 'utf8').match(TAG) ?? []).map((tag) => tag.replaceAll(COMMENT, '')).join('\n');
    for (const [, caller, , given] of code.matchAll(INCLUSION)) {
      const other = posix.join(given!.startsWith('.') ? posix.dirname(name) : '.', given!);
      if (caller === 'partial' || !templates.otherFile(other)) expect(other, `${shortPath(file, root)} includes`);
    }
    if (config.viewManager?.helpers?.asset || OWN_ASSET.test(code)) continue;
    for (const [, , path] of code.matchAll(ASSET)) {
      try {
        assets.url(path!);
      } catch (error) {
        findings.push(`${shortPath(file, root)}: ${messageOf(error)}`);
      }
    }
  }
  return findings;
}
