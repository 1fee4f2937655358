import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { ValidationWording } from '../../conventions/index.ts';
import { withParents } from './locales.ts';
import type { Settings } from './settings.ts';
import type { Translator } from './translator.ts';

type ErrorMap = ValidationWording['zodErrors'];
type ZodLocale = () => { localeError: ErrorMap };

/**
 * Returns a function that creates what `belfry/input` needs to word its errors. zod has translations of its own
 * messages, so those are loaded from the application's zod, if it has one. English is left to zod's own settings.
 */
export function validationWording({ locales, root }: Settings): (translator: Translator) => ValidationWording {
  const require = createRequire(join(root, 'package.json'));
  const errorMaps = new Map(locales.map((locale) => [locale, zodErrorMap(locale, require)]));
  return (translator) => ({
    zodErrors: errorMaps.get(translator.locale),
    translate: (message, values) => translator.translateText(message, values),
  });
}

function zodErrorMap(locale: string, require: NodeJS.Require): ErrorMap {
  const { language, region } = new Intl.Locale(locale).maximize();
  if (language === 'en') return undefined;
  for (const name of [...withParents(locale), `${language}-${region}`]) {
    try {
      const loaded = require(`zod/v4/locales/${name}.cjs`) as ZodLocale & { default?: ZodLocale };
      return (loaded.default ?? loaded)().localeError;
    } catch (error) {
      const { code } = error as { code?: string };
      if (code !== 'MODULE_NOT_FOUND' && code !== 'ERR_PACKAGE_PATH_NOT_EXPORTED') throw error;
    }
  }
  return undefined;
}
