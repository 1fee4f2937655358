import { isAsyncFunction } from '../../events/internal.ts';
import type { Config } from '../../index.ts';
import { itemsIn, partnerOf, type SourceFile } from '../../inspection/internal.ts';
import type { ApplicationParts } from '../../mvc/internal.ts';
import { BUILT_IN_HELPERS, ETA_NAMES } from '../../view/index.ts';
import { filesOfSource } from './config-places.ts';
import type { SourceCopies } from './source-copies.ts';
import { type Export, findExport, quote, typeOf } from './type-references.ts';
import type { TypesFolder } from './types-folder.ts';

/** JavaScript lets these take any value, but their declarations do not. */
const LENIENT_GLOBALS = ['parseInt', 'parseFloat', 'isNaN', 'isFinite'];

/**
 * Returns the type of each name that a template can use. For a helper, that is its entry in `ViewHelpers`, or else the
 * type of its definition, or else `any`.
 */
export async function helperTypes(
  parts: ApplicationParts,
  scripts: readonly SourceFile[],
  copies: SourceCopies,
  { root, supportFile }: TypesFolder,
): Promise<Map<string, string>> {
  const types = new Map(
    [...BUILT_IN_HELPERS, ...ETA_NAMES, ...LENIENT_GLOBALS].map((name) => [
      name,
      `BuiltInHelpers extends Record<${quote(name)}, infer Type> ? Type : Declared<${quote(name)}, any>`,
    ]),
  );
  const defined = new Set(Object.keys(parts.config.viewManager?.defaults?.helpers ?? {}));
  for (const name of defined) types.set(name, `Declared<${quote(name)}, any>`);
  for (const source of parts.sources) {
    const helpers = Object.entries((source.config as Config).viewManager?.helpers ?? {});
    const map = helpers.length > 0 ? exportHelperMap(filesOfSource(source, parts, scripts, root), copies) : undefined;
    for (const [name, helper] of helpers) {
      if (helper == null) continue;
      const exported = await findExport(helper, root);
      const isAsync = typeof helper === 'function' && isAsyncFunction(helper);
      const guessed = isAsync ? '(...args: any[]) => Promise<any>' : 'any';
      const written = map ? `HelperIn<${typeOf(map, supportFile)}, ${quote(name)}, ${guessed}>` : guessed;
      const inferred = exported ? typeOf(exported, supportFile) : written;
      // The entry in `ViewHelpers` of a helper that was replaced describes the old one.
      types.set(name, defined.has(name) ? inferred : `Declared<${quote(name)}, ${inferred}>`);
      defined.add(name);
    }
  }
  return types;
}

/** Exports the value of `viewManager.helpers` as it is written. A local variable that it uses has the type `any`. */
function exportHelperMap(files: readonly SourceFile[], copies: SourceCopies): Export | undefined {
  for (const { file, text, tokens } of files.filter((each) => /\.m?ts$/.test(each.file))) {
    const keys = tokens.flatMap(({ value }, at) =>
      value === 'viewManager' && /^[:=]$/.test(tokens[at + 1]?.value ?? '') && tokens[at + 2]?.value === '{'
        ? itemsIn(tokens, at + 2).filter(([key]) => key!.value === 'helpers')
        : [],
    );
    // With several maps in one file, it is not known which one is in use.
    if (keys.length !== 1) continue;
    const value = keys[0]!.length === 1 ? keys[0]! : keys[0]!.slice(2);
    const isValue = value.length === 1 || (value[0]?.value === '{' && partnerOf(value, 0) === value.length - 1);
    if (!isValue) continue;
    const code = text.slice(value[0]!.index, value.at(-1)!.index + value.at(-1)!.value.length);
    return copies.export(file, `${code} satisfies NonNullable<import('belfry').Config['viewManager']>['helpers']`);
  }
  return undefined;
}
