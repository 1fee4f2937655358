import { basename } from 'node:path';
import type { Inspector, ListenerInfo } from '../../../index.ts';
import {
  type CallSpan,
  callsIn,
  type QuerySpan,
  type RequestRecord,
  type Span,
  type TriggerSpan,
} from '../recording/record.ts';
import { type Content, html, type Markup } from './html.ts';
import { duration, type ListenerReference, ownerClass, outcomeBadge } from './parts.ts';

/** The narrowest bar, in percent of the request's time. */
const MIN_BAR_WIDTH = 0.6;
const LONGEST_INLINE_REMARK = 16;

/** The request's events, each with its listeners, and inside each listener its events and SQL queries. */
export function timeline(record: RequestRecord, inspector: Inspector): Markup {
  const calls = callsIn(record.triggers);
  const triggers = [...record.triggers, ...calls.flatMap((call) => call.triggers)];
  const infos = [...new Set(triggers.flatMap(({ listeners }) => listeners))];
  const references = new Map(inspector.describe(infos).map((reference, index) => [infos[index], reference]));
  const total = record.end ?? calls.reduce((latest, { start, end }) => Math.max(latest, end ?? start), 0);

  const triggerItem = (trigger: TriggerSpan): Markup => {
    const { event, source, listeners } = trigger;
    const label = html`<b>${event}</b> ${source && html`<span class="quiet">on ${source}</span>`}
      ${listeners.length === 0 && html`<span class="quiet">· no listeners</span>`}`;
    if (listeners.length === 0)
      return html`<li>
        <div class="row event"><span class="label">${label}</span>${timing(trigger, total)}</div>
      </li>`;
    // View events fire for every view model, so they start collapsed unless a module listens to them.
    const isRoutine = source === 'View' && listeners.every(({ origin }) => origin === 'belfry');
    return html`<li>
      <details ${!isRoutine && 'open'}>
        <summary class="row event"><span class="label">${label}</span>${timing(trigger, total)}</summary>
        <ol>
          ${listeners.map((listener) => listenerItem(listener, trigger))}
        </ol>
      </details>
    </li>`;
  };
  const listenerItem = (listener: ListenerInfo, trigger: TriggerSpan): Markup => {
    const call = trigger.calls.find((each) => each.listener === listener);
    const nested = [...(call?.triggers ?? []), ...(call?.queries ?? [])].toSorted((a, b) => a.start - b.start);
    return html`<li>
      ${listenerRow(references.get(listener)!, call, trigger.end === undefined ? 'waiting' : 'skipped', total)}
      ${
        nested.length > 0 &&
        html`<ol>
          ${nested.map((span) => ('sql' in span ? queryItem(span, total) : triggerItem(span)))}
        </ol>`
      }
    </li>`;
  };
  return html`<ol class="timeline">
    ${record.triggers.map(triggerItem)}
  </ol>`;
}

function listenerRow(
  reference: ListenerReference,
  call: CallSpan | undefined,
  skipReason: string,
  total: number,
): Markup {
  const { name, priority, module, location, details, attachedAt } = reference;
  const isRemarkLong = (call?.remark?.length ?? 0) > LONGEST_INLINE_REMARK;
  return html`<div
    class="row listener ${ownerClass(reference)} ${call ? (call.outcome ?? 'ran') : 'skipped'}"
    data-listener="${name}"
  >
    <span class="label">
      <span class="priority">${priority}</span>
      <span class="name" title="${details.join('; ')}">${name}</span>
      ${call ? outcomeBadge(isRemarkLong ? { ...call, remark: undefined } : call) : html`<span class="badge">${skipReason}</span>`}
    </span>
    <span class="origin"
      ><span class="module">${module ?? (attachedAt && basename(attachedAt))}</span>
      <span class="place">${location?.label}</span></span
    >
    ${call && timing(call, total)} ${isRemarkLong && html`<span class="remark">${call?.remark}</span>`}
  </div>`;
}

function queryItem(query: QuerySpan, total: number): Markup {
  const { sql, result } = query;
  const hasFailed = typeof result === 'string';
  const remark = typeof result === 'number' ? `${result} ${result === 1 ? 'row' : 'rows'}` : result;
  return html`<li>
    <div class="row query ${hasFailed && 'threw'}">
      <span class="label"><code>${sql}</code> <span class="remark">${remark}</span></span>
      ${timing(query, total)}
    </div>
  </li>`;
}

/** The bar is an SVG, because its size can be set by attributes. The content security policy forbids inline styles. */
function timing(span: Span, total: number): Content {
  const percent = (ms: number): number => (total > 0 ? (100 * ms) / total : 0);
  const width = Math.min(100, Math.max(MIN_BAR_WIDTH, percent((span.end ?? total) - span.start)));
  const x = Math.min(percent(span.start), 100 - width);
  return html`<span class="time">${duration(span)}</span>
    <svg class="bar" aria-hidden="true">
      <rect x="${x.toFixed(2)}%" width="${width.toFixed(2)}%" height="100%" rx="2" />
    </svg>`;
}
