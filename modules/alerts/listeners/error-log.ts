import {
  AbstractListenerAggregate,
  type ApplicationEvents,
  type EventManager,
  injectable,
  Logger,
  type RuntimeErrorEvent,
} from 'belfry';
import { incidentOf } from '../incident.ts';

/** Logs every unexpected failure, with the fingerprint that the mail about it quotes. */
@injectable()
export class ErrorLog extends AbstractListenerAggregate {
  constructor(private readonly logger: Logger) {
    super();
  }

  attach(events: EventManager<ApplicationEvents>): void {
    // This runs first, so that no other listener can prevent an error from being logged.
    events.attach('runtime.error', (e) => this.#log(e), { name: 'alerts.log', priority: 10_000 });
  }

  #log(e: RuntimeErrorEvent): void {
    const { summary, fingerprint, origin } = incidentOf(e);
    const { method, path } = e.request ?? {};
    this.logger.error(summary, { fingerprint, origin, method, path, err: e.exception });
  }
}
