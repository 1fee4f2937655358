import { posix } from 'node:path';
import type { EventReference, ExplainedEvent, Explanation, ListenerReference } from '../../inspection/internal.ts';
import type { Cell, Row, Style, Terminal } from './terminal.ts';

const PRIORITY_WIDTH = 6;
/** In a narrower terminal, Belfry's own files are shown without their folders, so that most rows fit on one line. */
const FULL_PATHS_WIDTH = 120;

export function eventLines(events: readonly EventReference[], terminal: Terminal): string[] {
  return events.flatMap(({ event, sources, kind, listeners, declared }, index) => {
    const on = kind === 'shared' ? `whatever carries ${sources.join(', ')}` : sources.join(', ');
    return [
      ...(index > 0 ? [''] : []),
      ...terminal.wrap([`${event} on ${on}`, 'bold']),
      ...(declared ? terminal.wrap(`Declared by ${declared.modules.join(', ')}`, 2) : []),
      ...(declared?.params ? terminal.wrap(`Params: ${declared.params}`, 2) : []),
      ...(listeners.length === 0 ? terminal.wrap(['Nothing listens to it.', 'dim'], 2) : []),
      ...terminal.table(
        listeners.map((listener) => listenerRow(listener, '', listener.enabled ? undefined : 'disabled', terminal)),
        1,
      ),
    ];
  });
}

export function explanationLines(explanation: Explanation, terminal: Terminal): string[] {
  const { method, url, route, action, template, outcome, events, notes } = explanation;
  const params = Object.entries(route?.params ?? {}).map(([name, value]) => `${name}=${JSON.stringify(value)}`);
  const facts = {
    Route: route && `${route.name}  ${route.pattern}`,
    Params: params.join(' '),
    Requires: route?.requires.join(', '),
    Action: action && [action.name, action.location?.label].filter(Boolean).join('  '),
    Template: template,
    Outcome: outcome,
  };
  return [
    terminal.paint([`${method} ${url}`, 'bold']),
    ...Object.entries(facts).flatMap(([label, text]) => {
      if (!text) return [];
      const [first, ...rest] = terminal.wrap(text, 12);
      return [`  ${terminal.paint([label.padEnd(10), 'dim'])}${first!.slice(12)}`, ...rest];
    }),
    ...terminal.table(
      events.flatMap((event) => ['', ...explainedRows(event, 0, terminal)]),
      1,
    ),
    ...notes.flatMap((note) => ['', ...terminal.wrap([note, 'dim'])]),
  ];
}

function explainedRows(
  { event, source, listeners }: ExplainedEvent,
  depth: number,
  terminal: Terminal,
): (Row | string)[] {
  const indent = '  '.repeat(depth);
  const margin = depth === 0 ? '' : ' '.repeat(PRIORITY_WIDTH + 2) + indent;
  return [
    margin + terminal.paint([`${event} on ${source}`, 'bold']),
    ...listeners.flatMap((listener) => [
      listenerRow(listener, indent, listener.runs ? undefined : listener.enabled ? 'skipped' : 'disabled', terminal),
      ...listener.events.flatMap((nested) => explainedRows(nested, depth + 1, terminal)),
    ]),
  ];
}

/** `skipReason` says why the listener does not run: "disabled" or "skipped". */
function listenerRow(
  listener: ListenerReference,
  indent: string,
  skipReason: string | undefined,
  terminal: Terminal,
): Row {
  const { name, priority, module, location, details } = listener;
  const style: Style | undefined = skipReason ? 'dim' : module === 'belfry' ? undefined : 'cyan';
  const isAbridged = terminal.width < FULL_PATHS_WIDTH && /^belfry(?:\/|$)/.test(module ?? '');
  const label = location?.label ?? '';
  const cells: Cell[] = [
    [String(priority).padStart(PRIORITY_WIDTH), skipReason ? 'dim' : undefined],
    [`${indent}${name}${skipReason ? ` (${skipReason})` : ''}`, style],
    [module ?? '-', skipReason ? 'dim' : undefined],
    [isAbridged ? posix.basename(label) : label, 'dim'],
  ];
  return { cells, notes: details.length === 0 ? [] : [[details.join('; '), 'yellow']] };
}
