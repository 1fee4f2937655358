import { resolve } from 'node:path';
import { describeSource, sourcesOf } from '../../config/index.ts';
import { BelfryError } from '../../errors/index.ts';
import type { Router } from '../../router/index.ts';
import { ETA_NAMES, BUILT_IN_HELPERS, TemplateStack, View, ViewModel } from '../../view/index.ts';
import type { Assets } from './assets.ts';
import type { ConfiguredParts } from './parts.ts';

const DEFAULT_LAYOUT = 'layout/layout';

/** Creates the view and the default layout from the section `viewManager`. */
export function createView(
  parts: ConfiguredParts,
  router: Router,
  assets: Assets,
): { view: View; defaultLayout: ViewModel } {
  const { templatePathStack = [], helpers, defaults, layout } = parts.config.viewManager ?? {};
  const own = new Map(Object.entries({ ...defaults?.helpers, ...helpers }).filter(([, helper]) => helper !== null));
  for (const name of own.keys()) {
    if (/^[a-z_$][\w$]*$/i.test(name) && !RESERVED.includes(name)) continue;
    const where = sourcesOf(parts.sources, ['viewManager', 'helpers', name]).map(describeSource).join(' and ');
    throw new BelfryError('BELFRY_INVALID_CONFIG', `The view helper "${name}" in ${where} needs another name.`, {
      hint: `Templates call it as a function, so it must be an identifier, and none of ${RESERVED.join(', ')}.`,
    });
  }
  const folders = (templatePathStack ?? []).map((folder) => resolve(parts.root, folder));
  const texts = Object.entries(defaults?.templates ?? {}).filter(([, text]) => text !== null);
  const templates = new TemplateStack(
    folders,
    [...new Set([...BUILT_IN_HELPERS, ...own.keys()])],
    parts.development,
    Object.fromEntries(texts),
  );
  const view = new View({ templates, services: parts.services, helpers: own, assets }, router);
  const defaultLayout = new ViewModel();
  defaultLayout.template =
    layout === undefined && templates.has(DEFAULT_LAYOUT) ? DEFAULT_LAYOUT : (layout ?? undefined);
  return { view, defaultLayout };
}

/** The names that Eta itself defines in a template. */
const RESERVED = ['it', ...ETA_NAMES];
