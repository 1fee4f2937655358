import { AsyncLocalStorage } from 'node:async_hooks';
import type { Application } from '../../../index.ts';
import type { Database } from '../../db/index.ts';
import type { Log, Message } from '../log/message.ts';

/** Appends messages to the log: after the commit, and outside the sender's request. The sender does not wait. */
export class Publisher {
  readonly #inBootContext = AsyncLocalStorage.snapshot();
  readonly #application: Application;
  readonly #log: Log;
  readonly #db: Database | undefined;
  /** The last pending message of each key. */
  readonly #pending = new Map<string, Promise<void>>();

  constructor(application: Application, log: Log, db: Database | undefined) {
    this.#application = application;
    this.#log = log;
    this.#db = db;
  }

  /** Messages of one `key` keep their order, even if `create` takes longer for one. `origin` names it in an error. */
  publish(key: string, origin: string, create: () => Message | Promise<Message>): void {
    const start = (): void => this.#inBootContext(() => this.#enqueue(key, origin, create));
    if (this.#db?.isTransaction) this.#db.afterCommit(start);
    else start();
  }

  /** Settles when every message has been appended, or has failed. */
  async flush(): Promise<void> {
    while (this.#pending.size > 0) await Promise.all(this.#pending.values());
  }

  #enqueue(key: string, origin: string, create: () => Message | Promise<Message>): void {
    const done: Promise<void> = Promise.resolve(this.#pending.get(key))
      .then(create)
      .then((message) => this.#log.append(message))
      .catch((error: unknown) => this.#application.reportError(error, origin))
      .finally(() => this.#pending.get(key) === done && this.#pending.delete(key));
    this.#pending.set(key, done);
  }
}
