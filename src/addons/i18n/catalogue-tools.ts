import { didYouMean } from '../../conventions/index.ts';
import { Application, type BaseEvent } from '../../index.ts';
import { Catalogue, type Messages } from './catalogue.ts';
import { missingPluralForms } from './message-syntax.ts';
import { messageDeclarations } from './message-types.ts';
import { hasSourceText, OWN_KEYS } from './own-messages.ts';

interface CheckParams {
  readonly findings: string[];
  readonly findCalls: (name: string) => { argument: string; place: string }[];
}

/** Adds the messages to `belfry check` and `belfry types`. */
export class CatalogueTools {
  static inject: unknown[] = [Application];
  readonly #application: Application;

  constructor(application: Application) {
    this.#application = application;
  }

  check({ params: { findings, findCalls } }: BaseEvent<unknown, CheckParams>): void {
    const { config, services } = this.#application;
    const { languages, fallback, settings } = services.get(Catalogue);
    for (const [locale, { own }] of languages) findings.push(...compare(locale, own, fallback));

    const helpers = ['t', 'tHtml'].filter((name) => config.viewManager?.helpers?.[name] === undefined);
    for (const { argument, place } of [...helpers, 'translator.t', 'translator.tHtml'].flatMap(findCalls)) {
      if (fallback.has(argument)) continue;
      const problem = `${place}: No catalogue has the message "${argument}".`;
      if (settings.paths.length > 0) findings.push(withHint(problem, argument, fallback.keys()));
      else findings.push(`${problem}\nList the folder of your catalogues in i18n.paths, which is empty.`);
    }
  }

  /** `belfry types` builds no async service, so the catalogues are read here. */
  async types({ params }: BaseEvent<unknown, { declare: (name: string, text: string) => void }>): Promise<void> {
    params.declare('messages', messageDeclarations(await Catalogue.load(this.#application)));
  }
}

function* compare(locale: string, own: Messages, fallback: Messages): Iterable<string> {
  for (const [key, { source }] of fallback)
    if (!own.has(key)) yield `The locale "${locale}" has no message "${key}", which ${source.file} has.`;

  for (const [key, { source, values, elements }] of own) {
    const where = `${source.file}: "${key}"`;
    const original = fallback.get(key);
    if (key.startsWith('belfry.') && !OWN_KEYS.includes(key))
      yield withHint(`${where} is not one of Belfry's messages.`, key, OWN_KEYS);
    if (original === undefined && !hasSourceText(key))
      yield withHint(`${where} is missing from the first locale, which is the fallback.`, key, fallback.keys());
    for (const name of values.keys()) {
      if (original && !original.values.has(name))
        yield withHint(
          `${where} uses the value "${name}", which ${original.source.file} does not.`,
          name,
          original.values.keys(),
        );
    }
    const forms = missingPluralForms(elements, source.locale);
    if (forms.length > 0) yield `${where} lacks plural forms that its language needs: ${forms.join(', ')}.`;
  }
}

function withHint(problem: string, name: string, known: Iterable<string>): string {
  return [problem, didYouMean(name, known)].filter(Boolean).join('\n');
}
