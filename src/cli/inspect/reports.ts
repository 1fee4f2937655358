import { BelfryError, describeValue, didYouMean } from '../../errors/index.ts';
import { type Application, Inspector } from '../../index.ts';
import { checkApplication, describeConfig, explainRequest } from '../../inspection/internal.ts';
import { LIFECYCLE_EVENTS, partsOf } from '../../mvc/internal.ts';
import { configLines, findingLines, routeLines } from './list-lines.ts';
import { eventLines, explanationLines } from './listener-lines.ts';
import { parseRequest } from './request-arguments.ts';
import type { Terminal } from './terminal.ts';

/** The result of a command. `data` is printed for `--json`, and `lines` otherwise. */
export interface Report {
  readonly data: unknown;
  readonly failed?: boolean;
  lines(terminal: Terminal): string[];
}

type Work = (app: Application) => Promise<Report>;

/** `name` is looked up as an event, then as a source of events, then as a listener. */
export function events(name: string | undefined): Work {
  return async (app) => {
    const all = app.services.get(Inspector).listeners();
    if (name === undefined) return { data: all, lines: (terminal) => eventLines(all, terminal) };
    const data = [
      all.filter(({ event }) => event === name),
      all.filter(({ sources }) => sources.includes(name)).map((each) => ({ ...each, sources: [name] })),
      all.filter(({ listeners }) => listeners.some((listener) => listener.name === name)),
    ].find((found) => found.length > 0);
    if (data !== undefined) return { data, lines: (terminal) => eventLines(data, terminal) };
    if (LIFECYCLE_EVENTS.includes(name)) return { data: [], lines: () => [`Nothing listens to "${name}".`] };
    const known = [...LIFECYCLE_EVENTS, ...all.flatMap(({ event, sources }) => [event, ...sources])];
    throw new BelfryError('BELFRY_UNKNOWN_EVENT', `Nothing listens to an event ${describeValue(name)}.`, {
      hint: didYouMean(name, known),
    });
  };
}

export function routes(): Work {
  return async (app) => {
    const data = await app.services.get(Inspector).routes();
    return { data, lines: (terminal) => routeLines(data, terminal) };
  };
}

export function config(key: string | undefined): Work {
  return async (app) => {
    const data = describeConfig(partsOf(app), key);
    return { data, lines: (terminal) => configLines(data, terminal) };
  };
}

/** The arguments are validated before the application boots. */
export function explain(first: string, second: string | undefined): Work {
  const { method, url } = parseRequest(first, second);
  return async (app) => {
    const data = await explainRequest(partsOf(app), method, url);
    return { data, lines: (terminal) => explanationLines(data, terminal) };
  };
}

export function check(): Work {
  return async (app) => {
    const findings = await checkApplication(partsOf(app));
    const failed = findings.some(({ warning }) => !warning);
    return { data: { findings }, failed, lines: (terminal) => findingLines(findings, terminal) };
  };
}
