/** What one process tells all of them. */
export type Message =
  | { readonly kind: 'event'; readonly channel: string; readonly event: string; readonly data: string }
  /** The guards of this user's streams must be asked again. */
  | { readonly kind: 'logout'; readonly userId: string }
  /** Events have been lost before this point. */
  | { readonly kind: 'reset' };

/** Takes the messages of a log, in order. */
export interface LogReader {
  read(id: string, message: Message): void;
}

/** One ordered list of messages, which every process of the application reads. */
export interface Log {
  append(message: Message): Promise<void> | void;
  /** Passes every message up to now to the reader, and all later ones as they come. It never rejects. */
  catchUp(): Promise<void> | void;
  close(): void;
}
