import { isAbsolute, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isBelfryCode, unbundled } from '../../../conventions/index.ts';

const FRAME = /^\s+at (?:async )?(?:([^(\n/]*) \()?(.+):(\d+):(\d+)\)?$/gm;

export interface Place {
  readonly file: string;
  readonly line: number;
}

export interface StackFrame extends Place {
  readonly callee: string | undefined;
  /** Whether it is in a script of the application, and not in Belfry, a package or Node. */
  readonly isOwn: boolean;
}

/** Returns the frames of an error's stack, innermost first. */
export function framesOf(error: unknown): StackFrame[] {
  if (!(error instanceof Error) || typeof error.stack !== 'string') return [];
  // The stack starts with the message, which may contain a client's text that looks like a frame.
  const stack = error.stack.replace(String(error.message), '');
  return [...stack.matchAll(FRAME)].map(([, callee, where, line, column]) => {
    const file = pathOf(where!);
    const isForeign = file.includes(`${sep}node_modules${sep}`) || isBelfryCode(file);
    const isOwn = isAbsolute(file) && /\.[cm]?[jt]sx?$/.test(file) && !isForeign;
    return { callee, ...unbundled(file, Number(line), Number(column)), isOwn };
  });
}

function pathOf(where: string): string {
  try {
    return where.startsWith('file:') ? fileURLToPath(where) : where;
  } catch {
    return where;
  }
}
