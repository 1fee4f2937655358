/** A module with a service that triggers declared events, for the generators to attach to. */
export const TICKETS = {
  'modules/tickets/tickets.ts': `import { Application, EventManagerAware, injectable } from 'belfry';

@injectable()
export class Tickets extends EventManagerAware {
  constructor(private readonly application: Application) {
    super();
  }

  async sweep(): Promise<void> {
    await this.application.events.trigger('ticket.swept', this, {});
  }

  async open(id: number): Promise<void> {
    await this.events.trigger('ticket.opened', this, { id, state: 'open' });
  }

  async close(): Promise<void> {
    await this.events.trigger('closed', this);
  }
}
`,
  'modules/tickets/module.ts': `import { AbstractActionController, type Config, type Module, route } from 'belfry';
import { z } from 'zod';
import { Tickets } from './tickets.ts';

export class TicketController extends AbstractActionController {
  showAction(): string {
    return 'A ticket';
  }
}

export default class TicketsModule implements Module {
  readonly name = 'tickets';
  readonly triggers = {
    'ticket.opened': z.object({ id: z.number(), state: z.enum(['open', 'closed']) }),
    'ticket.mailed': z.object({ to: z.email(), at: z.date(), 'reply-to': z.string().optional(), tags: z.array(z.string()) }),
    'ticket.coded': z.object({ code: z.string().regex(/^\\d{6}$/) }),
    'ticket.swept': null,
  };

  getConfig(): Config {
    return {
      router: { routes: { ticket: route.get('/tickets/:id', TicketController, 'show') } },
      serviceManager: { providers: [Tickets] },
    };
  }
}
`,
};
