import { html, type Markup } from './html.ts';
import type { PageContent } from './layout.ts';
import { type EventReference, type ListenerReference, ownerClass } from './parts.ts';

export function eventsPage(all: readonly EventReference[], search: string, base: string): PageContent {
  const wanted = search.trim().toLowerCase();
  const events = all.filter(({ event, sources, listeners, declared }) =>
    [
      event,
      ...sources,
      ...(declared?.modules ?? []),
      ...listeners.flatMap(({ name, module }) => [name, module ?? '']),
    ].some((text) => text.toLowerCase().includes(wanted)),
  );
  return {
    title: 'Events',
    tab: 'Events',
    body: html`<h1>Events</h1>
      <p class="lead">The listeners of each event, in running order.</p>
      <form action="${base}/events" role="search">
        <input
          type="search"
          name="q"
          value="${search}"
          aria-label="Filter"
          placeholder="Event, class, listener or module"
        />
        <button>Filter</button>
      </form>
      ${events.length === 0 ? html`<p class="empty">Nothing matches “${search}”.</p>` : eventTables(events)}`,
  };
}

/** Renders plain headings and tables, which are also readable on a page without the devtools stylesheet. */
export function eventTables(events: readonly EventReference[]): Markup {
  const sections = events.map(
    ({ event, sources, kind, listeners, declared }) =>
      html`<section>
        <h2>
          <code>${event}</code> <small>on ${kind === 'shared' && 'whatever carries '}${sources.join(', ')}</small>
        </h2>
        ${declared && declarationNote(declared)}
        ${listeners.length === 0 ? html`<p>Nothing listens to it.</p>` : listenerTable(listeners)}
      </section>`,
  );
  return html`<div class="belfry-events">${events.length === 0 ? html`<p>No listeners.</p>` : sections}</div>`;
}

function declarationNote({ modules, params }: NonNullable<EventReference['declared']>): Markup {
  return html`<p>Declared by ${modules.join(', ')}. ${params && html`Params: <code>${params}</code>`}</p>`;
}

function listenerTable(listeners: readonly ListenerReference[]): Markup {
  return html`<table class="listeners">
    <thead>
      <tr>
        <th class="number">Priority</th>
        <th>Listener</th>
        <th>Module</th>
        <th>Written in</th>
      </tr>
    </thead>
    <tbody>
      ${listeners.map(listenerRow)}
    </tbody>
  </table>`;
}

function listenerRow(listener: ListenerReference): Markup {
  const { name, priority, module, location, enabled, details } = listener;
  return html`<tr class="${ownerClass(listener)} ${!enabled && 'skipped'}">
    <td class="number">${priority}</td>
    <td class="main">
      <span class="name">${name}</span> ${!enabled && html`<span class="badge">disabled</span>`}
      ${details.length > 0 && html`<div><small>${details.join('; ')}</small></div>`}
    </td>
    <td class="module">${module}</td>
    <td class="place">${location?.label}</td>
  </tr>`;
}
