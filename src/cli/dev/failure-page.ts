import { bootFailurePage } from '../../addons/devtools/internal.ts';
import { withoutSecrets } from '../../mvc/internal.ts';
import type { FailurePage } from './messages.ts';

/** Renders the error that keeps the application from running. */
export function failurePage(error: unknown, root: string): FailurePage {
  return bootFailurePage(error, { root, mask: withoutSecrets });
}
