import { createHash } from 'node:crypto';
import { type Content, html, Markup } from '../pages/html.ts';
import { ICON } from '../pages/layout.ts';
import { STYLESHEET } from '../pages/stylesheet.ts';
import { type ErrorReport, reportError, type ReportOptions } from './error-report.ts';
import type { SourceExcerpt } from './source-excerpt.ts';

const STYLES = `${STYLESHEET}
header svg { width: 22px; height: 22px; }
header .brand { padding: 12px 0; }
nav { flex-wrap: wrap; }
.kind { margin: 0 0 6px; color: var(--quiet); font-family: var(--mono); }
.message, .hint, .cause { white-space: pre-wrap; }
.hint { margin: 14px 0; padding: 10px 14px; border-left: 4px solid #d98a1f; background: var(--card); font-size: 15px; }
.cause { margin: 6px 0; }
h2.place { color: inherit; font-size: 13px; }
.source { padding: 8px 0; font-size: 13px; tab-size: 2; }
.source > * { display: grid; grid-template-columns: 56px minmax(0, 1fr); gap: 14px; padding-right: 12px; color: inherit; }
.source i { color: var(--quiet); font-style: normal; text-align: right; user-select: none; }
.source mark { background: color-mix(in srgb, var(--red) 16%, transparent); font-weight: 600; }
.stack { margin-top: 22px; }
.stack ol { margin: 8px 0; padding-left: 18px; color: var(--quiet); font: 12px/1.7 var(--mono); list-style: none; }
.stack .own { color: var(--own); font-weight: 600; }
.later { margin-top: 36px; border-top: 1px solid var(--line); }
`;

/** The page loads nothing but the script with which `belfry dev` reloads it. */
export const ERROR_PAGE_POLICY: string = [
  "default-src 'none'",
  `style-src 'sha256-${createHash('sha256').update(STYLES).digest('base64')}'`,
  "script-src 'self'",
  "connect-src 'self'",
  'img-src data:',
  "base-uri 'none'",
].join('; ');

/** Renders a whole page. It uses no template and no other file, because either may be what is broken. */
export function errorDocument(title: string, body: Content, links: Record<string, string | undefined> = {}): string {
  return String(
    html`<!doctype html>
      <html lang="en">
        <head>
          <meta charset="utf-8" />
          <meta name="viewport" content="width=device-width, initial-scale=1" />
          <title>${title}</title>
          <link rel="icon" href="data:image/svg+xml,${encodeURIComponent(ICON)}" />
          ${new Markup(`<style>${STYLES}</style>`)}
        </head>
        <body>
          <header>
            <span class="brand">${new Markup(ICON)}Belfry</span>
            <nav>${Object.entries(links).map(([text, url]) => url && html`<a href="${url}">${text}</a>`)}</nav>
          </header>
          <main>${body}</main>
        </body>
      </html>`,
  );
}

/** `badge` goes before the error's kind, and `facts` between its hint and its source. */
export function errorSection(report: ErrorReport, badge?: Content, facts?: Content): Markup {
  const { kind, message, hint, causes, excerpts, frames } = report;
  return html`<p class="kind">${badge} ${kind}</p>
    <h1 class="message">${message}</h1>
    ${hint && html`<p class="hint">${hint}</p>`}
    ${causes.map((cause) => {
      const text = [cause.message, cause.hint].filter(Boolean).join('\n');
      return html`<p class="cause"><b>Caused by ${cause.kind}:</b> ${text}</p>`;
    })}
    ${facts} ${excerpts.map(sourceSection)}
    ${
      frames.length > 0 &&
      html`<details class="stack">
        <summary>Stack</summary>
        <ol>
          ${frames.map(({ callee, label, isOwn }) => html`<li class="${isOwn && 'own'}">${callee} ${label}</li>`)}
        </ol>
      </details>`
    }`;
}

function sourceSection({ label, line, lines }: SourceExcerpt): Markup {
  const rows = lines.map(([number, text]) =>
    number === line ? html`<mark><i>${number}</i>${text}</mark>` : html`<span><i>${number}</i>${text}</span>`,
  );
  return html`<h2 class="place">${label}</h2>
    ${rows.length > 0 && html`<pre class="source">${rows}</pre>`}`;
}

/** Renders the error that keeps an application from running, as a page and as text. */
export function bootFailurePage(error: unknown, options: ReportOptions): { html: string; text: string } {
  const report = reportError(error, options);
  const { kind, message, hint, causes } = report;
  const badge = html`<span class="badge threw">The application is not running</span>`;
  const lines = [`${kind}: ${message}`, hint, ...causes.map((cause) => `Caused by: ${cause.message}`)];
  return { html: errorDocument(message, errorSection(report, badge)), text: `${lines.filter(Boolean).join('\n')}\n` };
}
