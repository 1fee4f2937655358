import type { Inspector } from '../../../index.ts';
import { decidingCall, type RequestRecord } from '../recording/record.ts';
import { html } from './html.ts';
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
    At: clockTime(time),
  };
  return {
    title: `${method} ${summary.url}`,
    tab: 'Requests',
    body: html`<h1 class="request">${statusBadge(summary.status)} ${method} ${summary.url}</h1>
      <dl class="facts">
        ${Object.entries(facts).map(
          ([name, value]) =>
            value &&
            html`<div>
              <dt>${name}</dt>
              <dd>${value}</dd>
            </div>`,
        )}
      </dl>
      ${timeline(record, inspector)}
      ${dropped > 0 && html`<p class="empty">${dropped} more events were triggered, and not recorded.</p>`}
      ${
        summary.stack &&
        html`<h2>Exception</h2>
          <pre>${summary.stack}</pre>`
      }
      ${Object.entries(summary.sections).map(([title, fields]) => fields.length > 0 && section(title, fields))}`,
  };
}
