import { resolve } from 'node:path';
import { inspect } from 'node:util';
import { BelfryError } from '../../../index.ts';
import { isMissingTable } from '../../db/internal.ts';
import { truncate } from '../recording/summary.ts';
import { excerptAt, labelOf, type SourceExcerpt } from './source-excerpt.ts';
import { framesOf, type Place } from './stack-frames.ts';

const MAX_CAUSES = 5;
const MAX_MESSAGE = 4000;
/** Belfry's errors about a template, a script or a config file start with the place. */
const PLACE_IN_MESSAGE = /^BELFRY_\w+: (.+?\.(?:eta|[cm]?[jt]sx?|json|ya?ml)):(\d+)\b/;
const MISSING_COLUMN = /no such column|has no column named|^column .* does not exist|^unknown column/i;

export interface ReportOptions {
  readonly root: string;
  /** Returns a copy of any value, with secrets masked. */
  readonly mask: (value: unknown) => unknown;
}

/** One error, as masked text. */
export interface ErrorSummary {
  /** The code of a `BelfryError`, or else the error's name. */
  readonly kind: string;
  readonly message: string;
  readonly hint: string | undefined;
}

export interface ErrorReport extends ErrorSummary {
  readonly causes: readonly ErrorSummary[];
  /** The application's own source for the error and its causes, innermost first. */
  readonly excerpts: readonly SourceExcerpt[];
  readonly frames: readonly { readonly callee: string | undefined; readonly label: string; readonly isOwn: boolean }[];
}

/** Describes any thrown value. */
export function reportError(error: unknown, options: ReportOptions): ErrorReport {
  const { root, mask } = options;
  const chain = causeChain(error);
  const [first, ...causes] = chain.map((each) => summaryOf(each, options));
  const named = chain.flatMap((each) => placeInMessage(each, root) ?? []);
  const frames = chain.map(framesOf).findLast((each) => each.some(({ isOwn }) => isOwn)) ?? framesOf(error);
  const places = [frames.find(({ isOwn }) => isOwn) ?? [], named.toReversed()].flat();
  const distinct = new Map(places.map((place) => [labelOf(place, root), place]));
  return {
    ...first!,
    hint: [first!.hint, migrationHint(chain)].filter(Boolean).join('\n') || undefined,
    // Many errors repeat the message of their cause.
    causes: causes.filter(({ message, hint }) => hint !== undefined || !first!.message.includes(message)),
    excerpts: [...distinct.values()].map((place) => excerptAt(place, root, (text) => mask(text) as string)),
    frames: frames.map((frame) => ({ callee: frame.callee, label: labelOf(frame, root), isOwn: frame.isOwn })),
  };
}

function causeChain(error: unknown): unknown[] {
  const chain = [error];
  for (const each of chain) {
    if (!(each instanceof Error)) continue;
    const inner: unknown[] = each instanceof AggregateError ? [each.cause, ...each.errors] : [each.cause];
    for (const cause of inner)
      if (cause !== undefined && !chain.includes(cause) && chain.length <= MAX_CAUSES) chain.push(cause);
  }
  return chain;
}

function summaryOf(error: unknown, { root, mask }: ReportOptions): ErrorSummary {
  const shown = (text: string): string => truncate(String(mask(text)).replaceAll(`${root}/`, ''), MAX_MESSAGE);
  if (!(error instanceof Error)) {
    const message = shown(typeof error === 'string' ? error : inspect(mask(error)));
    return { kind: 'A value that is not an Error', message, hint: undefined };
  }
  if (!(error instanceof BelfryError)) return { kind: error.name, message: shown(error.message), hint: undefined };
  const [problem, ...rest] = error.message.replace(`${error.code}: `, '').split('\n');
  // A template's error quotes its line, which the excerpt shows.
  const hint = rest.filter((line) => error.code !== 'BELFRY_TEMPLATE_ERROR' || !/^\d+ \| /.test(line)).join('\n');
  return { kind: error.code, message: shown(problem!), hint: shown(hint) || undefined };
}

function placeInMessage(error: unknown, root: string): Place | undefined {
  const [, file, line] = (error instanceof BelfryError && PLACE_IN_MESSAGE.exec(error.message)) || [];
  return file === undefined ? undefined : { file: resolve(root, file), line: Number(line) };
}

function migrationHint(chain: readonly unknown[]): string | undefined {
  const lacksTable = chain.some((each) => isMissingTable(each));
  if (!lacksTable && !chain.some((each) => each instanceof Error && MISSING_COLUMN.test(each.message)))
    return undefined;
  return `The database does not have this ${lacksTable ? 'table' : 'column'}. Run "belfry migrate", and reload this page. If no migration is pending, check the spelling, or write the migration.`;
}
