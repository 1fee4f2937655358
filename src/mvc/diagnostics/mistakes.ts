import type { BelfryError } from '../../errors/index.ts';
import type { Logger } from './logger.ts';

/** A request can put its own text into a message, so the list of those already logged is bounded. */
const MAX_REMEMBERED = 1000;

/**
 * What happens to a mistake: `warn` logs it once, `fail` fails the boot or the request, and `collect` only keeps it,
 * for `belfry check`.
 */
export type MistakePolicy = 'warn' | 'fail' | 'collect';

/** Collects the mistakes of one application: code or configuration that runs, but cannot do what its author meant. */
export class Mistakes {
  /** Whether the application has asked for `strict`, whatever the policy is. */
  readonly isStrict: boolean;
  readonly #policy: MistakePolicy;
  readonly #logger: Logger;
  readonly #found = new Map<string, BelfryError>();
  readonly #logged = new Set<string>();
  #isBooting = true;

  constructor(policy: MistakePolicy, isStrict: boolean, logger: Logger) {
    this.isStrict = isStrict;
    this.#policy = policy;
    this.#logger = logger;
  }

  get found(): BelfryError[] {
    return [...this.#found.values()];
  }

  /**
   * Under `strict` this throws. During the boot it does not: the boot continues, and then fails with all its mistakes.
   */
  report(mistake: BelfryError): void {
    if (this.#found.size < MAX_REMEMBERED) this.#found.set(mistake.message, mistake);
    if (this.#policy === 'warn') this.warn(mistake);
    else if (this.#policy === 'fail' && !this.#isBooting) throw mistake;
  }

  /** Logs once about something that is suspicious but may be intended. `strict` does not affect it. */
  warn({ code, message }: BelfryError): void {
    if (this.#logged.has(message) || this.#logged.size >= MAX_REMEMBERED) return;
    this.#logged.add(message);
    this.#logger.warn(message, { code });
  }

  /** Under `strict`, fails the boot if a mistake has been reported. The error has the code of the first. */
  failIfAny(): void {
    const [first, ...others] = this.found;
    if (this.#policy !== 'fail' || first === undefined) return;
    if (others.length === 0) throw first;
    const message = [first, ...others].map((mistake) => mistake.message).join('\n\n');
    throw Object.assign(first, { message, stack: first.stack?.replace(first.message, () => message) });
  }

  endBoot(): void {
    this.failIfAny();
    this.#isBooting = false;
  }
}
