import { decidingCall, type RequestRecord } from '../recording/record.ts';
import { html, type Markup } from './html.ts';
import type { PageContent } from './layout.ts';
import { clockTime, duration, statusBadge } from './parts.ts';

export function requestsPage(history: readonly RequestRecord[], base: string): PageContent {
  const table = html`<table class="requests">
    <thead>
      <tr>
        <th>Status</th>
        <th>Request</th>
        <th>Route</th>
        <th>Settled by</th>
        <th class="number">Took</th>
        <th class="number">At</th>
      </tr>
    </thead>
    <tbody>
      ${history.map((record) => row(record, base))}
    </tbody>
  </table>`;
  const empty = html`<p class="empty">No requests yet. Open a page of the application, then reload this one.</p>`;
  return {
    title: 'Requests',
    tab: 'Requests',
    body: html`<h1>Requests</h1>
      <p class="lead">The latest first. Open one to see each event and listener that it went through.</p>
      ${history.length === 0 ? empty : table}`,
  };
}

function row(record: RequestRecord, base: string): Markup {
  const { id, method, time, summary } = record;
  const call = decidingCall(record);
  const name = call?.listener.name === 'belfry.action' ? summary.action : call?.listener.name;
  const badge = call && call.outcome !== 'answered' && html`<span class="badge ${call.outcome}">${call.outcome}</span>`;
  return html`<tr>
    <td>${statusBadge(summary.status)}</td>
    <td class="main"><a class="name" href="${base}/requests/${id}">${method} ${summary.url}</a></td>
    <td>${summary.route}</td>
    <td>${name} ${badge}</td>
    <td class="number">${duration(record)}</td>
    <td class="number quiet">${clockTime(time)}</td>
  </tr>`;
}
