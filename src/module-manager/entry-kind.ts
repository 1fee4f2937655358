import type { ConfigShape } from '../config/index.ts';
import type { ServiceManager } from '../services/index.ts';

/** A kind of `listeners` entry that a module owns, such as those with the key `schedule`. */
export interface EntryKind<Entry = Readonly<Record<string, unknown>>> {
  /** The keys that the kind adds to those of an ordinary entry, including the one that marks it. */
  readonly shape: Readonly<Record<string, ConfigShape>>;
  /**
   * Returns the keys that make it an ordinary entry, such as `event` or `listener`. It is called once for each entry,
   * after the async services are built. `source` is the entry's place, for error messages.
   */
  complete(entry: Entry, context: { readonly source: string; readonly services: ServiceManager }): object;
  /** Returns a few words that `belfry events` and devtools show beside the listener. */
  describe(entry: Entry): string;
}
