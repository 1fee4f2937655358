import type { ConfigRow, Finding, RouteReference } from '../../inspection/internal.ts';
import type { Cell, Row, Terminal } from './terminal.ts';

export function routeLines(routes: readonly RouteReference[], terminal: Terminal): string[] {
  if (routes.length === 0) return ['There are no routes. Add them under router.routes.'];
  const wide = routeRows(
    routes,
    routes.some(({ requires }) => requires.length > 0),
  );
  return terminal.table(terminal.fits(wide) ? wide : routeRows(routes, false), 1);
}

/** If the table has no "Requires" column, a route's requirements go on a line below the route. */
function routeRows(routes: readonly RouteReference[], hasRequiresColumn: boolean): Row[] {
  const titles = ['Method', 'Path', 'Name', 'Handler', hasRequiresColumn ? 'Requires' : ''];
  const rows = routes.map((route): Row => {
    const requires = route.requires.join(', ');
    const notes: Cell[] = [];
    if (requires && !hasRequiresColumn) notes.push([`requires: ${requires}`, 'yellow']);
    if (route.unreachable) notes.push([`Unreachable. ${route.unreachable}`, 'red']);
    const cells: Cell[] = [
      route.methods?.join(',') ?? 'any',
      [addressOf(route), 'cyan'],
      route.name,
      route.handler ?? '-',
      [hasRequiresColumn ? requires : '', 'yellow'],
    ];
    return { cells, notes };
  });
  return [{ cells: titles.map((title): Cell => [title, 'bold']) }, ...rows];
}

function addressOf({ scheme, host, pattern }: RouteReference): string {
  if (scheme === undefined && host === undefined) return pattern;
  return `${scheme ? `${scheme}:` : ''}//${host ?? '*'}${pattern}`;
}

/** Consecutive values from the same source share one heading, which names that source. */
export function configLines(rows: readonly ConfigRow[], terminal: Terminal): string[] {
  if (rows.length === 0) return ['The configuration is empty.'];
  return rows.flatMap(({ key, value, source, variable }, index) => {
    const heading = source === rows[index - 1]?.source ? [] : [terminal.paint([`# ${source}`, 'dim'])];
    const origin: Cell[] = variable === undefined ? [] : [[`# from ${variable}`, 'dim']];
    const setting = terminal.table([{ cells: [[`${key}:`, 'cyan'], valueText(value), ...origin] }]);
    return [...(index > 0 && heading.length > 0 ? [''] : []), ...heading, ...setting];
  });
}

function valueText(value: unknown): string {
  const isPlaceholder = typeof value === 'string' && /^(?:\*\*\*|\[(?:class|function|object) .*\])$/.test(value);
  return isPlaceholder ? value : JSON.stringify(value);
}

export function findingLines(findings: readonly Finding[], terminal: Terminal): string[] {
  if (findings.length === 0) return [terminal.paint(['No problems found.', 'green'])];
  const lines = [...new Set(findings.map(({ area }) => area))].flatMap((area) => [
    terminal.paint([area[0]!.toUpperCase() + area.slice(1), 'bold']),
    ...findings
      .filter((finding) => finding.area === area)
      .flatMap(({ message, warning }) => {
        const [first, ...rest] = terminal.wrap(message, 4);
        return [`  ${terminal.paint(['-', warning ? 'yellow' : 'red'])} ${first!.slice(4)}`, ...rest];
      }),
    '',
  ]);
  const warnings = findings.filter(({ warning }) => warning).length;
  const problems = findings.length - warnings;
  if (problems > 0) lines.push(terminal.paint([`${problems} problem${problems === 1 ? '' : 's'} found.`, 'red']));
  if (warnings > 0) {
    const summary = `${warnings} mistake${warnings === 1 ? '' : 's'} found. With "strict: true", a mistake fails the boot and this check.`;
    lines.push(terminal.paint([summary, 'yellow']));
  }
  return lines;
}
