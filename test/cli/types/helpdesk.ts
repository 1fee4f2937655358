import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { CHECKOUT, newApp } from '../run-belfry.ts';
import { VIEWS } from './helpdesk-views.ts';
import { NOTES } from './notes.ts';

export const MODULE = 'modules/tickets/module.ts';
export const CONTROLLER = 'modules/tickets/ticket-controller.ts';
export const LISTENERS = 'modules/tickets/listeners.ts';
export const YAML = 'config/autoload/listeners.global.yaml';

/** A module with no mistakes. It is written in many styles, so that a false alarm shows. */
export const HELPDESK: Record<string, string> = {
  ...NOTES,
  'config/application.ts': `import type { ApplicationOptions } from 'belfry';
export default {
  modules: ['belfry/devtools', 'belfry/input', 'belfry/auth', 'belfry/security', 'application', 'tickets', 'tags', 'notes'],
  configGlobPaths: ['config/autoload/{,*.}{global,local}.{ts,yaml}'],
  strict: true,
} satisfies ApplicationOptions;
`,
  [YAML]: `listeners:
  - event: ticket.swept
    listener: audit
    method: swept
  - name: audit.closed
    event: ticket.closed
    listener: audit
    method: closed
`,
  'modules/tags/module.ts': `import type { Module, MvcEvent } from 'belfry';
import { z } from 'zod';
export default {
  name: 'tags',
  triggers: { 'tag.added': z.object({ tag: z.string(), at: z.date().optional(), kind: z.enum(['a', 'b']).nullish(), ids: z.array(z.int()).default([]) }) },
  getConfig: () => ({ listeners: [{ event: 'tag.added', listener: (e) => void e.params.tag }] }),
  onBootstrap(e: MvcEvent) {
    e.application.events.attach('tag.added', ({ params }) => params.tag.length);
  },
} satisfies Module;
`,
  [MODULE]: `import { join } from 'node:path';
import { type BaseEvent, type Config, JsonStrategy, type Module, type MvcEvent, type Routes } from 'belfry';
import { UserProvider } from 'belfry/auth';
import { z } from 'zod';
import { Audit, money, Sidebar } from './listeners.ts';
import { FeedController, TicketController } from './ticket-controller.ts';

declare module 'belfry' {
  interface ApplicationEvents { 'ticket.by-hand': { note: string } }
  interface ViewHelpers { openCount: () => Promise<number> }
}

const to = (route: string, action: string, controller: unknown = TicketController): Routes[string] =>
  ({ type: 'segment', options: { route, defaults: { controller, action } } });
const widened = [{ event: 'finish', listener: (e: MvcEvent) => void e.request }, { event: 'ticket.swept', listener: Audit, method: 'field' }];

export default class TicketsModule implements Module {
  readonly name = 'tickets';
  readonly triggers = {
    'ticket.commented': z.object({ ticketId: z.number(), text: z.string().default('') }),
    'ticket.closed': z.object({ reason: z.string() }),
    'ticket.swept': null,
  };

  getConfig(): Config {
    return {
      router: {
        routes: {
          tickets: to('/tickets[/page/:page]', 'index'),
          ticket: to('/tickets/:id', 'show'),
          'ticket-edit': to('/tickets/:id/edit', 'edit'),
          'ticket-preview': to('/preview', 'preview'),
          'ticket-more': to('/more/:action', 'about'),
          feed: to('/feed', 'index', FeedController),
          team: {
            type: 'segment',
            options: { route: '/teams/:team' },
            childRoutes: { member: to('/members/:member', 'about') },
          },
        },
      },
      auth: { resources: { admin: 'user', a: 'user', b: 'user' } },
      serviceManager: { providers: [Audit, { token: 'audit', useToken: Audit }, { token: UserProvider, useValue: { findById: () => undefined } }] },
      listeners: [
        Sidebar,
        { event: 'ticket.commented', listener: (e) => void e.params.ticketId.toFixed() },
        { event: 'ticket.closed', listener: (e: BaseEvent<unknown, { reason: string }>) => void e.params },
        { event: 'ticket.by-hand', listener: () => {} },
        { event: 'render', listener: (e) => void e.request.path },
        { event: ['route', 'finish'], listener: (e: MvcEvent) => void e.request.path },
        { event: 'ticket.commented', listener: Audit, method: 'commented', name: 'audit.again' },
        { target: TicketController, guard: Audit, method: 'allows' },
        { target: 'tickets', event: 'dispatch', listener: (e) => void e.routeMatch },
        { target: FeedController, event: 'dispatch', listener: JsonStrategy },
        ...widened,
      ],
      viewManager: {
        templatePathStack: [join(import.meta.dirname, 'view')],
        helpers: {
          money,
          shout: (text: string) => text.toUpperCase(),
          isBusy: async () => true,
          openCount: { useFactory: () => async () => 3 },
        },
      },
    };
  }

  onBootstrap({ application: { events } }: MvcEvent): void {
    events.attach('ticket.commented', (e) => void e.params.ticketId);
    events.attach('ticket.closed', () => {});
    events.shared.attach('tickets', 'ticket.closed', (e) => void e.params.reason.length);
  }
}
`,
  [LISTENERS]: `import { type BaseEvent, EventManagerAware, listen, type MvcEvent, ViewModel } from 'belfry';
import { TicketController } from './ticket-controller.ts';

export const money = (cents: number): string => (cents / 100).toFixed(2);

export class Tickets extends EventManagerAware {
  async close() {
    await this.events.trigger('ticket.closed', this, { reason: 'done' });
    await this.events.trigger('tag.added', this, { tag: 'a', at: new Date(), kind: null, ids: [1] });
    await this.events.trigger('something.else', this, { any: 1 });
  }
}

export class Store extends EventManagerAware<{ saved: { id: number } }> {}

export class Audit {
  field = () => {};
  @listen('ticket.commented', { name: 'audit.comment' })
  commented(e: BaseEvent<unknown, { ticketId: number }>) {}
  @listen('tag.added')
  tagged(e: BaseEvent<unknown, { tag: string }>) {}
  @listen(['ticket.swept', 'ticket.by-hand'])
  swept(e: BaseEvent) {}
  @listen('saved', { target: Store })
  protected saved(e: BaseEvent<Store, { id: number }>) {}
  closed(e: BaseEvent<unknown, { reason: string }>) {}
  allows(e: MvcEvent) {
    return e.request.path === '/old' ? e.redirect('tickets') : true;
  }
}

export class Sidebar {
  @listen('dispatch', { target: TicketController, after: 'belfry.create-view-model' })
  add({ result }: MvcEvent) {
    if (!(result instanceof ViewModel)) return;
    result.variables.banner = 'Hello';
    result.addChild(new ViewModel({ links: [] }, { template: 'tickets/sidebar' }), 'sidebar');
  }
}
`,
  [CONTROLLER]: `import { AbstractActionController, HttpResponse, injectable, JsonModel, listen, ViewModel } from 'belfry';
import { Input } from 'belfry/input';
import { z } from 'zod';

export interface Ticket { id: number; body: string; status: 'open' | 'closed'; due: Date; tags: string[]; owner?: { name: string } }
const TICKET: Ticket = { id: 1, body: 'Help', status: 'open', due: new Date(), tags: [] };
const Edit = z.object({ body: z.string(), cents: z.coerce.number(), owner: z.object({ name: z.string() }) });

@injectable()
export class TicketController extends AbstractActionController {
  constructor(private readonly input: Input) {
    super();
  }

  getResourceId() {
    return 'public';
  }

  indexAction() {
    const computed: string = this.request.path;
    this.url(computed, { any: 1 });
    this.url(\`team/\${computed}\`);
    this.url();
    this.url(undefined, { page: 2 });
    this.url('ticket', this.params);
    this.url('ticket', TICKET);
    this.url('ticket', { id: this.params.id }, { fragment: 'top' });
    this.url(computed ? 'home' : 'tickets');
    this.url('home', {}, { query: { a: 1 } });
    this.url('team/member', { team: 1, member: 2 });
    return { tickets: [TICKET], next: this.url('tickets', { page: 2 }), pending: Promise.resolve(1) };
  }

  async showAction() {
    await this.event.application.events.trigger('ticket.commented', this, { ticketId: 1 });
    await this.event.application.events.trigger('ticket.swept');
    await this.event.application.events.trigger('tag.added', this, { tag: 'a' });
    await this.events.trigger('ticket.shown', this, { id: 1 });
    if (this.params.id === '0') return this.redirect('ticket', { id: 1 });
    if (this.params.id === '2') return this.redirect('tickets', {}, { status: 301 });
    if (this.params.id === '1') return new ViewModel({ ticket: TICKET, warning: 'Late' });
    return new ViewModel({ ticket: TICKET });
  }

  @listen('ticket.shown')
  onShown() {}

  async editAction() {
    const form = await this.input.form(Edit);
    if (!form.valid) return { form };
    if (form.data.cents < 0) return { form: form.reject({ cents: 'Too little' }), retry: true };
    return this.redirect('home');
  }

  previewAction() {
    if (this.request.method === 'POST') return new ViewModel({ ticket: TICKET, isPreview: true }, { template: 'tickets/ticket/show' });
    return new ViewModel({ draft: 'Text' }, { template: 'tickets/draft', terminal: true });
  }

  aboutAction(): void {}
  looseAction(): Record<string, unknown> {
    return {};
  }
  jsonAction() {
    return new JsonModel({ ok: true });
  }
  listAction() {
    return [1, 2];
  }
  textAction() {
    return this.request.method === 'GET' ? 'text' : new HttpResponse({ status: 204 });
  }
}

export class FeedController extends AbstractActionController {
  getResourceId() {
    return 'public';
  }
  indexAction() {
    return { items: [1] };
  }
}
`,
  ...VIEWS,
};

/** A new application with the module above, and the packages that a type check needs. */
export async function newHelpdesk(files: Record<string, string> = {}) {
  const root = await newApp({ ...HELPDESK, ...files });
  mkdirSync(join(root, 'node_modules/@types'));
  for (const name of ['typescript', 'zod', 'vitest', '@types/node'])
    symlinkSync(join(CHECKOUT, 'node_modules', name), join(root, 'node_modules', name));
  return root;
}
