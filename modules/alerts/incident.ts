import { createHash } from 'node:crypto';
import type { RuntimeErrorEvent } from 'belfry';

export interface Incident {
  /** Errors of the same kind from the same place share a fingerprint. Use it to find the log lines for a mail. */
  fingerprint: string;
  /** One short line, without the credentials that a connection's URL may hold. */
  summary: string;
  origin: string;
}

export function incidentOf({ params: { error, origin } }: RuntimeErrorEvent): Incident {
  const message = error instanceof Error ? error.message : String(error);
  const thrownAt = error instanceof Error ? /^ +at .*$/m.exec(error.stack ?? '')?.[0] : undefined;
  return {
    fingerprint: createHash('sha256')
      .update(thrownAt ?? message)
      .digest('hex')
      .slice(0, 8),
    summary: oneLine(message),
    origin: oneLine(origin),
  };
}

/** A message may quote what a user typed. */
function oneLine(text: string): string {
  return text
    .replaceAll(/\/\/[^\s/]+@/g, '//***@')
    .replaceAll(/[\p{Cc}\s]+/gu, ' ')
    .slice(0, 200);
}
