import type { Inspector } from '../../../index.ts';
import type { CallSpan, Fields, Span } from '../recording/record.ts';
import { html, type Markup } from './html.ts';

export type EventReference = ReturnType<Inspector['listeners']>[number];
export type ListenerReference = EventReference['listeners'][number];

export function duration({ start, end }: Span): string {
  if (end === undefined) return 'running';
  const ms = end - start;
  return `${ms.toFixed(ms < 10 ? 2 : ms < 100 ? 1 : 0)} ms`;
}

export function statusBadge(status: number | undefined): Markup {
  if (status === undefined) return html`<span class="badge">running</span>`;
  const kind = status >= 500 ? 'threw' : status >= 400 ? 'refused' : status >= 300 ? 'stopped' : 'answered';
  return html`<span class="badge status ${kind}">${status}</span>`;
}

export function outcomeBadge({ outcome, remark }: CallSpan): Markup {
  return html`${outcome && html`<span class="badge ${outcome}">${outcome}</span>`}
  ${remark && html`<span class="remark">${remark}</span>`}`;
}

/** Returns a CSS class that dims Belfry's own listeners, so that the application's listeners stand out. */
export function ownerClass({ module }: ListenerReference): string {
  return module === 'belfry' ? 'core' : 'own';
}

export function clockTime(time: Date): string {
  return time.toTimeString().slice(0, 8);
}

export function section(title: string, fields: Fields): Markup {
  return html`<h2>${title}</h2>
    <dl class="fields">
      ${fields.map(
        ([name, value]) =>
          html`<dt>${name}</dt>
            <dd>${value}</dd>`,
      )}
    </dl>`;
}
