import {
  AbstractListenerAggregate,
  type ApplicationEvents,
  type Config,
  type EventManager,
  inject,
  injectable,
  Logger,
  Loop,
  type RuntimeErrorEvent,
} from 'belfry';
import { Mailer } from 'belfry/mail';
import { type Incident, incidentOf } from '../incident.ts';

const DEFAULT_QUIET_MS = 10 * 60_000;
const MAX_KINDS_IN_A_MAIL = 20;

/**
 * Mails unexpected errors to the operator. The first is sent at once. Errors in the quiet period after a mail are
 * counted, and sent as one summary when the period ends or the application closes.
 */
@injectable()
export class ErrorMail extends AbstractListenerAggregate {
  readonly #to: string;
  readonly #quietMs: number;
  readonly #kinds = new Map<string, Incident & { count: number }>();
  #unsent = 0;
  #isScheduled = false;

  constructor(
    private readonly mailer: Mailer,
    private readonly loop: Loop,
    private readonly logger: Logger,
    @inject('config') config: Config,
  ) {
    super();
    this.#to = config.alerts?.to || 'postmaster@localhost';
    this.#quietMs = config.alerts?.quietMs ?? DEFAULT_QUIET_MS;
  }

  attach(events: EventManager<ApplicationEvents>): void {
    events.attach('runtime.error', (e) => this.#count(e), { name: 'alerts.mail' });
    events.attach('shutdown', () => this.#send(), { name: 'alerts.mail-the-rest' });
  }

  #count(e: RuntimeErrorEvent): void {
    const incident = incidentOf(e);
    const known = this.#kinds.get(incident.fingerprint);
    if (known) known.count++;
    else if (this.#kinds.size < MAX_KINDS_IN_A_MAIL) this.#kinds.set(incident.fingerprint, { ...incident, count: 1 });
    this.#unsent++;
    if (!this.#isScheduled) this.#sendAfter(0);
  }

  #sendAfter(ms: number): void {
    this.#isScheduled = true;
    this.loop.after(ms, () => {
      this.#isScheduled = false;
      if (this.#unsent > 0) this.#sendAfter(this.#quietMs);
      return this.#send();
    });
  }

  async #send(): Promise<void> {
    if (this.#unsent === 0) return;
    const subject = this.#unsent === 1 ? 'The shop had an error' : `The shop had ${this.#unsent} errors`;
    const kinds = [...this.#kinds.values()].map(
      ({ count, summary, origin, fingerprint }) => `${count} x ${summary}\nIn: ${origin}\nFingerprint: ${fingerprint}`,
    );
    this.#unsent = 0;
    this.#kinds.clear();
    try {
      const text = [...kinds, 'The log has each of them in full, under its fingerprint.'].join('\n\n');
      await this.mailer.send({ to: this.#to, subject, text });
    } catch (error) {
      // Do not rethrow. That would trigger `runtime.error` again, and so cause another mail.
      this.logger.error('The mail about errors could not be sent.', { err: error });
    }
  }
}
