import { join, resolve, sep } from 'node:path';
import { type Application, HttpResponse, Logger, type MvcEvent } from '../../index.ts';
import { findStylesheets } from './find-stylesheets.ts';
import { LiveStylesheet } from './live-stylesheet.ts';

/**
 * Creates the listener that rebuilds changed stylesheets. It runs on `route` at priority 8500, before
 * `belfry.public-files` serves the output.
 */
export function rebuildListener(
  application: Application,
): (e: MvcEvent) => Promise<HttpResponse | undefined> | undefined {
  const { config, root, services } = application;
  const { publicDir = 'public', publicDirs } = config.http ?? {};
  const folders = [...(publicDir === null ? [] : [publicDir]), ...(publicDirs ?? []).toReversed()];
  let live = new Map<string, LiveStylesheet>();
  let reported: string | undefined;

  /** Searches on every call, because files may have been added to a source folder or removed from it. */
  function currentStylesheets(): LiveStylesheet[] {
    live = new Map(
      findStylesheets(config, root, false).map((sheet) => {
        const known = live.get(sheet.destination);
        const isSame = known?.sheet.source === sheet.source;
        return [sheet.destination, isSame ? known : new LiveStylesheet(sheet, services.get(Logger))];
      }),
    );
    return [...live.values()];
  }
  // Search once now, so that invalid config fails the boot.
  currentStylesheets();

  return function rebuildStylesheets({ request }) {
    if (request.method !== 'GET' && request.method !== 'HEAD') return undefined;
    let stylesheets: LiveStylesheet[];
    try {
      stylesheets = currentStylesheets();
      reported = undefined;
    } catch (error) {
      // A deleted source, or two sources with one destination, must not make page requests fail.
      const { message } = error as Error;
      if (message !== reported) services.get(Logger).error(message);
      reported = message;
      stylesheets = [...live.values()];
    }
    const requested = folders
      .map((folder) => live.get(join(resolve(root, folder), decodeURIComponent(request.path))))
      .find(Boolean);
    const builds = stylesheets.flatMap((stylesheet) => stylesheet.refresh(stylesheet === requested) ?? []);
    if (builds.length === 0) return undefined;
    return Promise.all(builds).then(() => (requested?.failure === undefined ? undefined : withBanner(requested, root)));
  };
}

const BANNER_STYLE =
  'all: initial; display: block; position: sticky; top: 0; z-index: 2147483647; padding: 1em; ' +
  'background: #7f1d1d; color: #fff; font: 14px/1.5 monospace; white-space: pre-wrap; overflow-wrap: anywhere';

/**
 * Responds with the last good CSS, plus a rule that shows the error at the top of the page. The status is 200, because
 * a browser ignores a stylesheet with an error status.
 */
async function withBanner(stylesheet: LiveStylesheet, root: string): Promise<HttpResponse> {
  const text = stylesheet
    .failure!.replaceAll(root + sep, '')
    .replaceAll(/[^ -~]|["\\]/gu, (character) => `\\${character.codePointAt(0)!.toString(16)} `);
  return new HttpResponse({
    headers: { 'content-type': 'text/css; charset=utf-8', 'cache-control': 'no-store' },
    body: `${(await stylesheet.lastGood()) ?? ''}\nhtml::before { ${BANNER_STYLE}; content: "${text}" }\n`,
  });
}
