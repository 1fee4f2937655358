import { basename } from 'node:path';
import type { Inspector, MvcEvent } from '../../../index.ts';
import { html, type Markup } from '../pages/html.ts';
import { statusBadge } from '../pages/parts.ts';
import { factList, fieldSections } from '../pages/request.ts';
import type { Failure } from '../recording/record.ts';
import { summarize, truncate } from '../recording/summary.ts';
import { errorSection } from './error-page.ts';
import { reportError } from './error-report.ts';

export interface RequestPage {
  readonly title: string;
  readonly body: Markup;
}

/** The first failure is the request's own. A later one, such as a broken layout, happened while that was shown. */
export function failurePage(e: MvcEvent, failures: readonly Failure[], inspector: Inspector): RequestPage {
  const options = { root: e.application.root, mask: (value: unknown) => inspector.mask(value) };
  const { url, route, action, sections } = summarize(e, inspector, false);
  const reports = failures.map(({ error }) => reportError(error, options));
  const parts = reports.map((report, index) => {
    const Listener = listenerFact(failures[index]!, inspector);
    if (index === 0) {
      const facts = factList({ Request: `${e.request.method} ${url}`, Route: route, Action: action, Listener });
      return errorSection(report, statusBadge(e.response.status), facts);
    }
    // A broken layout fails again when it is used for the application's error page.
    if (reports.slice(0, index).some(({ message }) => message === report.message)) return undefined;
    return html`<section class="later">
      <h2>This failed too, afterwards</h2>
      ${errorSection(report, undefined, factList({ Listener }))}
    </section>`;
  });
  return { title: reports[0]!.message, body: html`${parts}${fieldSections(sections)}` };
}

function listenerFact({ thrower }: Failure, inspector: Inspector): Markup | undefined {
  if (thrower === undefined) return undefined;
  const { name, module, attachedAt, location } = inspector.describe([thrower.listener])[0]!;
  const owner = module === undefined ? attachedAt && basename(attachedAt) : module !== 'belfry' && `module ${module}`;
  const details = [owner, module !== 'belfry' && location?.label].filter(Boolean).join(', ');
  return html`<b>${name}</b> on ${thrower.event} ${details && html`<span class="quiet">(${details})</span>`}`;
}

/** Says what the request did not find, and which routes, controllers or actions are similar. */
export async function notFoundPage(e: MvcEvent, inspector: Inspector): Promise<RequestPage> {
  const { url, route } = summarize(e, inspector, false);
  const { problem, kind, candidates } = await inspector.explainNotFound(e);
  const title = truncate(problem);
  const rows = candidates.map(
    ({ text, detail, reason }) =>
      html`<tr>
        <td class="name">${text}</td>
        <td class="quiet">${detail}</td>
        <td>${reason}</td>
      </tr>`,
  );
  const body = html`<p class="kind">${statusBadge(404)} ${e.error}</p>
    <h1 class="message">${title}</h1>
    ${factList({ Request: `${e.request.method} ${url}`, Route: route })}
    ${
      rows.length === 0
        ? html`<p class="hint">There are no similar ${kind}. "belfry routes" lists all routes.</p>`
        : html`<h2>The nearest ${kind}</h2>
            <table>
              ${rows}
            </table>`
    }`;
  return { title, body };
}
