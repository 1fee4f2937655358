import { readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { type BelfryError, messageOf } from '../errors/index.ts';
import { decodeText } from './decode-text.ts';
import { syntaxError } from './messages.ts';

const RELATIVE_IMPORT = /^[^/\n]*?\b(?:from|import|require\()\s*['"](\.\.?\/[^'"\n]+\.[cm]?[jt]s)['"]/gm;

/**
 * After a failed import, looks for a syntax error in the script and in the files that it imports. The files are parsed
 * again because Node reports no location for a syntax error in an ES module, and each loader has its own message
 * format.
 */
export async function findSyntaxError(path: string, file: string): Promise<BelfryError | undefined> {
  const compiler = await import('@oxc-node/core').catch(() => undefined);
  if (!compiler) return undefined;
  const scripts = new Map([[path, file]]);
  for (const [script, shown] of scripts) {
    const text = await textOf(script);
    if (text === undefined) continue;
    try {
      compiler.transform(script, text);
    } catch (error) {
      const report = stripVTControlCharacters(messageOf(error));
      const line = /:(\d+):\d+\]$/m.exec(report)?.[1];
      const problem = /^\s*[x×] (.+)$/m.exec(report)?.[1];
      if (report.startsWith('Failed to parse') && line && problem) return syntaxError(shown, Number(line), problem);
    }
    for (const [, specifier] of text.matchAll(RELATIVE_IMPORT)) {
      // TypeScript lets `./x.js` stand for `./x.ts`.
      for (const name of [specifier!, specifier!.replace(/js$/, 'ts')]) {
        const imported = join(dirname(script), name);
        if (!scripts.has(imported)) scripts.set(imported, join(dirname(shown), name));
      }
    }
  }
  return undefined;
}

async function textOf(path: string): Promise<string | undefined> {
  try {
    return decodeText(await readFile(path), path);
  } catch {
    return undefined;
  }
}
