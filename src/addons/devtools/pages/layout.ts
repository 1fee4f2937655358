import { html, type Markup } from './html.ts';

const TABS = { Requests: '', Events: '/events', Routes: '/routes', Mail: '/mail' };

export interface PageContent {
  readonly title: string;
  readonly tab?: keyof typeof TABS;
  readonly body: Markup;
}

export const ICON =
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24" fill="#d98a1f">' +
  '<path d="M12 2a1.6 1.6 0 0 0-1.6 1.8A6 6 0 0 0 6 9.6c0 4.4-1 5.6-2.5 7.2V18h17v-1.2C19 15.2 18 14 18 9.6a6 6 0 0 0-4.4-5.8A1.6 1.6 0 0 0 12 2zM9.4 19.4a2.6 2.6 0 0 0 5.2 0z"/></svg>';

/**
 * Renders a whole page. The page has no script and no inline style, so it works under any content security policy that
 * allows the site's own stylesheets.
 */
export function document({ title, tab, body }: PageContent, base: string): string {
  const tabs = Object.entries(TABS).map(
    ([name, path]) => html`<a href="${base}${path}" aria-current="${name === tab ? 'page' : 'false'}">${name}</a>`,
  );
  return String(
    html`<!doctype html>
      <html lang="en">
        <head>
          <meta charset="utf-8" />
          <meta name="viewport" content="width=device-width, initial-scale=1" />
          <title>${title} · Belfry devtools</title>
          <link rel="icon" href="${base}/icon.svg" />
          <link rel="stylesheet" href="${base}/style.css" />
        </head>
        <body>
          <header>
            <a class="brand" href="${base}"><img src="${base}/icon.svg" alt="" width="22" height="22" />Belfry</a>
            <nav>${tabs}</nav>
          </header>
          <main>${body}</main>
        </body>
      </html>`,
  );
}
