export const NOTE_MODULE = 'modules/notes/module.ts';
export const NOTE_YAML = 'config/autoload/notes.global.yaml';
export const noteView = (name: string) => `modules/notes/view/notes/${name}.eta`;
export const NOTE_LIST = noteView('note/index');

/** A module with no mistakes, in one file that exports neither its controllers nor its helpers. */
export const NOTES: Record<string, string> = {
  [NOTE_YAML]: `listeners:
  # event: ticket.swept
  - { event: ticket.closed, listener: audit, method: swept }
  - target: notes
    event:
      - ticket.closed
      - ticket.swept
    listener: audit
    method: swept # second
`,
  [NOTE_MODULE]: `import { join } from 'node:path';
import { AbstractActionController, AbstractRestfulController, type BaseEvent, type Config, type Token, type HttpResponse, listen, type ModuleManager, route, View, ViewModel } from 'belfry';
import type { Ticket } from '../tickets/ticket-controller.ts';

class Secret { private hidden = 1; }
declare module 'belfry' {
  interface Config { secret?: Secret }
  interface EntryKinds { daily: { daily: string; listener: Token | ((e: BaseEvent) => unknown) } }
}
const NOTE = { text: 'Hello', author: { name: 'Ada' }, ticket: undefined as Ticket | undefined };

class NoteController extends AbstractActionController {
  getResourceId() { return 'public'; }
  indexAction() { return { notes: [NOTE], first: this.url('notes/show', { id: 1 }) }; }
  async showAction(): Promise<ViewModel | HttpResponse> {
    this.layout.template = 'layout/layout';
    return this.params.id === '0' ? this.redirect('notes') : new ViewModel({ note: NOTE });
  }
  byFieldAction = () => ({ size: 1 });
  mapAction() { return new Map([['key', 1]]); }
  setAction() { return new Set([1]); }
  blobAction() { return new Blob(['a']); }
  goneAction() { this.response.status = 404; return { reason: 'Gone' }; }
  lineAction() { return this.event.services.get(View).render('notes/line', { note: NOTE }); }
}

class ApiController extends AbstractRestfulController {
  getResourceId() { return 'public'; }
  override getList() { return new ViewModel({ count: 1 }); }
  override create() { return { id: 1 }; }
  statsAction() { return { count: 1 }; }
}

class Counter {
  @listen('dispatch', { target: 'notes' })
  count() {}
  @listen(['ticket.closed', 'ticket.swept'], { target: 'tickets' })
  reset() {}
}

export default class NotesModule {
  readonly name = 'notes';
  init(modules: ModuleManager) {
    modules.addEntryKind('daily', { shape: { daily: 'string' }, complete: () => ({ event: 'ticket.swept' }), describe: () => 'daily' });
  }
  getConfig(): Config {
    const local = (value: unknown) => String(value);
    return {
      router: {
        routes: {
          notes: route.resource('/notes', NoteController, { only: ['index', 'show'] }),
          'note-more': { type: 'segment', options: { route: '/note/:action', defaults: { controller: NoteController } } },
          api: route.group('/api', { notes: route.rest('/notes', ApiController), stats: route.get('/stats', ApiController, 'stats') }),
        },
      },
      listeners: [Counter, { target: 'notes', event: 'note.pinned', listener: (e) => void e.params }, { daily: '03:00', listener: (e) => void e.name }],
      viewManager: {
        templatePathStack: [join(import.meta.dirname, 'view')],
        helpers: {
          local,
          initial: (text: string) => text.slice(0, 1),
          unread: { useFactory: (services) => async () => Number(services.has('unread')) },
          settings: { useFactory: (services) => services.get('config') },
        },
      },
    };
  }
}
`,
  [NOTE_LIST]: `<% for (const note of it.notes) { %>
  <%= initial(note.text) %> <%= local(note) %> <%= settings.site.name %> <%= note.ticket?.body %>
  <%= \`by \${note.author.name}\` %>
  <%= 'By ' + note.author.name + '.' %>
  <%~ include('../line', { note }) %>
<% } %>
<%= await unread() %>
<% if (!(await isAllowed('a'))) { %>No<% } %>
<% if ((await identity()) !== undefined) { %>Hello<% } %>
<%= it.notes.filter((each) => each.text).length %>
<% const mayEdit = it.notes.length > 0 && isAllowed('b') %>
<% if (!it.notes) { %>Edit<% } %>
<% it.heading ??= 'Notes' %><%= it.heading %> <%= parseInt(it.notes.length) %>
<% function cell(text, suffix) { return text + (suffix ?? '') } %><%= cell('a') %>
<% const link = ({ label, title }) => label + (title ?? '') %><%= link({ label: 'a' }) %>
<% for (const [size, label] of [[1, 'a'], [2, 'b']]) { %><%= size.toFixed() %> <%= label.trim() %><% } %>
`,
  [noteView('note/show')]: "<%= it.note.text %>\n<%~ include('../line') %>\n",
  [noteView('note/by-field')]: '<%= it.size %>\n',
  [noteView('note/map')]: '<%= it.key %>\n',
  [noteView('api/get-list')]: '<%= it.count %>\n',
  [noteView('line')]: '<% // @variables { note: { text: string } } %>\n<%= it.note.text %>\n',
};
