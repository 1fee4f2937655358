import { isAsyncFunction } from '../../events/internal.ts';
import type { ApplicationParts } from '../../mvc/internal.ts';
import { BUILT_IN_HELPERS } from '../../view/index.ts';
import { findExport, quote, typeOf } from './type-references.ts';

const ETA_NAMES = [
  'include',
  'includeAsync',
  'layout',
  'output',
  'capture',
  'captureAsync',
  'block',
  'blockAsync',
  'options',
];

/**
 * Returns the type of each name that a template can use. For a helper, that is its entry in `ViewHelpers`, or else the
 * type of the exported function, or else `any`.
 */
export async function helperTypes(
  { config, sources, root }: ApplicationParts,
  importer: string,
): Promise<Map<string, string>> {
  const types = new Map(
    [...BUILT_IN_HELPERS, ...ETA_NAMES].map((name) => [
      name,
      `BuiltInHelpers extends Record<${quote(name)}, infer Type> ? Type : Declared<${quote(name)}, any>`,
    ]),
  );
  const { helpers, defaults } = config.viewManager ?? {};
  for (const [name, helper] of Object.entries({ ...defaults?.helpers, ...helpers })) {
    if (helper == null) continue;
    const exported = await findExport(helper, root);
    const guessed =
      typeof helper === 'function' && isAsyncFunction(helper) ? '(...args: any[]) => Promise<any>' : 'any';
    const inferred = exported ? typeOf(exported, importer) : guessed;
    // The entry in `ViewHelpers` of a helper that was replaced describes the old one.
    const isReplaced =
      (defaults?.helpers?.[name] != null && helpers?.[name] != null) ||
      sources.filter((source) => (source.config as typeof config).viewManager?.helpers?.[name] != null).length > 1;
    types.set(name, isReplaced ? inferred : `Declared<${quote(name)}, ${inferred}>`);
  }
  return types;
}
