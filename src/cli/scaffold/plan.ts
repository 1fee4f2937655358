import type { Edit } from './edits.ts';

/** What one generator does to an application. `applyPlan` does all of it or none. Paths are relative to the root. */
export interface Plan {
  /** New files. None of them may exist. */
  readonly files?: ReadonlyMap<string, string>;
  readonly edits?: readonly Edit[];
  /** Add-ons that the new code needs, such as `db`. Those that are missing are installed, listed and set up. */
  readonly addons?: readonly string[];
  /** More packages that it needs, such as `zod`. Each must be a development dependency of Belfry, which gives its version. */
  readonly packages?: readonly string[];
  /** A check that needs those packages. It runs before any file is written, and throws to refuse. */
  readonly check?: () => Promise<void>;
  /** Paragraphs to print at the end. */
  readonly notes?: readonly string[];
}
