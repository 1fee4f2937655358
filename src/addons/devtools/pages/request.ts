import type { Inspector } from '../../../index.ts';
import { callsIn, decidingCall, type RequestRecord, type RequestSummary } from '../recording/record.ts';
import { type Content, html, type Markup } from './html.ts';
import type { PageContent } from './layout.ts';
import { clockTime, duration, statusBadge, outcomeBadge, section } from './parts.ts';
import { timeline } from './timeline.ts';

export function requestPage(record: RequestRecord, inspector: Inspector): PageContent {
  const { method, time, dropped, summary } = record;
  const call = decidingCall(record);
  const facts = {
    Route: summary.route,
    Action: summary.action,
    'Settled by': call && html`${call.listener.name} ${outcomeBadge(call)}`,
    Took: duration(record),
    Queries: queryTotals(record),
    At: clockTime(time),
  };
  return {
    title: `${method} ${summary.url}`,
    tab: 'Requests',
    body: html`<h1 class="request">${statusBadge(summary.status)} ${method} ${summary.url}</h1>
      ${factList(facts)} ${timeline(record, inspector)}
      ${dropped > 0 && html`<p class="empty">${dropped} more events were triggered, and not recorded.</p>`}
      ${
        summary.stack &&
        html`<h2>Exception</h2>
          <pre>${summary.stack}</pre>`
      }
      ${fieldSections(summary.sections)}`,
  };
}

function queryTotals({ triggers, queries: count }: RequestRecord): string | undefined {
  if (count === 0) return undefined;
  const queries = callsIn(triggers).flatMap((call) => call.queries);
  if (queries.length < count) return `${count}, of which the first ${queries.length} are shown`;
  const ms = queries.reduce((sum, { start, end = start }) => sum + end - start, 0);
  return `${count} in ${duration({ start: 0, end: ms })}`;
}

/** A row of labelled values. A fact without a value is left out. */
export function factList(facts: Readonly<Record<string, Content>>): Markup {
  const items = Object.entries(facts).map(
    ([name, value]) =>
      value &&
      html`<div>
        <dt>${name}</dt>
        <dd>${value}</dd>
      </div>`,
  );
  return html`<dl class="facts">${items}</dl>`;
}

export function fieldSections(sections: RequestSummary['sections']): Content {
  return Object.entries(sections).map(([title, fields]) => fields.length > 0 && section(title, fields));
}
