import { BelfryError, type HttpError } from '../../../index.ts';
import { notWritable, outage } from './driver-contract.ts';

/** How long the server may take to accept a connection, to answer a probe, or to take a request to cancel a query. */
export const RESPONSE_TIMEOUT_MS = 2000;
/** How often an instance that waits for the migration lock asks for it again. */
export const LOCK_RETRY_MS = 100;
/** A server cannot be asked for its free space, so it counts as full for this long after it has said so. */
const FULL_FOR_MS = 5000;

/** Why a server has refused a write. */
export type WriteRefusal = 'read-only' | 'full';

/** What all connections to one PostgreSQL or MySQL server share: the probe, and the writes that it has refused. */
export abstract class DatabaseServer {
  /** The product, host, port and database, without the password. */
  abstract readonly label: string;
  hasRefusedWrite: boolean = false;
  #probe: Promise<boolean> | undefined;
  #full: { readonly error: HttpError; readonly until: number } | undefined;

  /** Distinguishes a slow query from a hung server. Concurrent callers share one probe. */
  isAnswering(): Promise<boolean> {
    return (this.#probe ??= this.probe().finally(() => (this.#probe = undefined)));
  }

  unavailable(cause: unknown): HttpError {
    return outage('BELFRY_DB_UNAVAILABLE', this.#describe(cause), { cause });
  }

  unavailableAtBoot(cause: unknown): BelfryError {
    const hint = 'Start it, or correct DATABASE_URL or db.url.';
    return new BelfryError('BELFRY_DB_UNAVAILABLE', this.#describe(cause), { hint, cause });
  }

  /** Records a refused write for the readiness check, and returns the 503 for it. */
  recordRefusal(refusal: WriteRefusal, cause: unknown): HttpError {
    const error = notWritable(this.label, cause);
    this.hasRefusedWrite = true;
    if (refusal === 'full') this.#full = { error, until: performance.now() + FULL_FOR_MS };
    return error;
  }

  checkNotFull(): void {
    if (this.#full !== undefined && performance.now() < this.#full.until) throw this.#full.error;
  }

  /** Asks on a new connection whether the server is alive. Never rejects. */
  protected abstract probe(): Promise<boolean>;

  #describe(cause: unknown): string {
    const { message, code } = cause as { message?: string; code?: string };
    return `${this.label} cannot be used: ${message || code}.`;
  }
}
