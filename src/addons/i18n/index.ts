// The entry `belfry/i18n`.
export { I18nModule } from './i18n-module.ts';
export { Translator } from './translator.ts';
