import { HttpError, JsonModel, type MvcEvent, ViewModel } from '../../index.ts';
import { Catalogue } from './catalogue.ts';
import { LocaleChoice } from './locale-choice.ts';
import { findLocale, negotiate } from './locales.ts';
import { Translator } from './translator.ts';

/**
 * Picks the locale from the route, else from the cookie, else from `Accept-Language`. It also runs on `dispatch.error`,
 * for a request that has failed before it was routed.
 */
export function pickLocale({ name, request, routeMatch, services }: MvcEvent): void {
  const choice = services.get(LocaleChoice);
  if (choice.picked !== undefined) return;
  const { locales, fallback, routeParam, cookie } = services.get(Catalogue).settings;

  const inRoute = routeParam ? routeMatch?.params[routeParam] : undefined;
  choice.picked = findLocale(inRoute, locales);
  if (choice.picked !== undefined) return;
  if (inRoute != null && name === 'route') throw new HttpError(404);

  const header = request.headers['accept-language'];
  const inCookie = cookie ? findLocale(request.cookies[cookie], locales) : undefined;
  choice.picked = inCookie ?? (header ? negotiate(header, locales) : undefined) ?? fallback;
  if (locales.length > 1) choice.vary = cookie ? ['Accept-Language', 'Cookie'] : ['Accept-Language'];
}

/** Sets the headers on `finish`, because the application may still change the locale, or replace the response. */
export function setLocaleHeaders({ response, services }: MvcEvent): void {
  const { locale, vary } = services.get(LocaleChoice);
  for (const header of vary) response.appendHeader('vary', header);
  if (locale !== undefined && response.headers['content-language'] === undefined)
    response.setHeader('content-language', locale);
}

/** Translates the title and the message of an error page or of problem details, just before they are rendered. */
export function translateErrorPage({ application, response, result, services }: MvcEvent): void {
  if (response.status < 400 || !(result instanceof ViewModel)) return;
  const isProblem = result instanceof JsonModel;
  const variables = (isProblem ? Object(result.value) : result.variables) as Record<string, unknown>;
  const isOwn = isProblem ? variables.type === 'about:blank' && 'stack' in variables : 'standalone' in variables;
  if (!isOwn || variables.status !== response.status) return;
  const translator = services.get(Translator);
  if (!isProblem) variables.locale ??= translator.locale;
  for (const name of ['title', isProblem ? 'detail' : 'message']) {
    const text = variables[name];
    try {
      if (typeof text === 'string') variables[name] = translator.translateText(text);
    } catch (error) {
      // The page must still show the first error.
      application.reportError(error, 'the translation of an error page');
    }
  }
}
