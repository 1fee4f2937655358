import { randomBytes } from 'node:crypto';
import type { Log, LogReader, Message } from './message.ts';

/** The log of an application without Redis. Its ids differ from those of any other process. */
export class MemoryLog implements Log {
  readonly #reader: LogReader;
  readonly #prefix = randomBytes(6).toString('hex');
  #count = 0;

  constructor(reader: LogReader) {
    this.#reader = reader;
    this.append({ kind: 'reset' });
  }

  append(message: Message): void {
    this.#reader.read(`${this.#prefix}-${this.#count++}`, message);
  }

  catchUp(): void {}

  close(): void {}
}
