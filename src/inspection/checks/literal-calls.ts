import { realpathSync } from 'node:fs';
import type { ApplicationParts } from '../../mvc/internal.ts';
import { shortPath } from '../reports/function-location.ts';
import { declaresName, literalArgument, ownScripts, ownTemplates, type SourceFile } from '../reports/source-files.ts';

/** Creates `findCalls` for the inspector's `check` event. The files are read only if a listener calls it. */
export function callFinder(parts: ApplicationParts): (name: string) => { argument: string; place: string }[] {
  let scripts: SourceFile[] | undefined;
  let templates: SourceFile[] | undefined;
  return (name) => {
    const [callee, receiver] = name.split('.').toReversed();
    const files =
      receiver === undefined
        ? (templates ??= ownTemplates(parts)).filter(({ tokens }) => !declaresName(tokens, name))
        : (scripts ??= ownScripts(parts));
    return files.flatMap(({ file, tokens }) =>
      tokens.flatMap(({ value, line }, at) => {
        const argument = value === callee ? literalArgument(tokens, at) : undefined;
        if (argument === undefined) return [];
        const isMethod = /^\??\.$/.test(tokens[at - 1]?.value ?? '');
        if ((isMethod ? tokens[at - 2]?.value.replace(/^#/, '') : undefined) !== receiver) return [];
        return { argument, place: `${shortPath(realpathSync(file), realpathSync(parts.root))}:${line}` };
      }),
    );
  };
}
