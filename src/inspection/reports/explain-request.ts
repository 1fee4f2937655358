import { messageOf } from '../../errors/index.ts';
import type { EventManager } from '../../events/internal.ts';
import { HttpError, type HttpRequest, statusText } from '../../http/index.ts';
import {
  AbstractController,
  type ApplicationParts,
  type MvcErrorCode,
  type MvcEvent,
  withoutSecrets,
} from '../../mvc/internal.ts';
import { withAcceptedRequest } from './accepted-request.ts';
import { ListenerDescriber, withDisabled } from './describe-listener.ts';
import { DryRun, type Trigger } from './dry-run.ts';
import { labelled, locateFunction, shortPath } from './function-location.ts';
import { Inspector } from './inspector.ts';
import type { ListenerReference, SourceLocation } from './references.ts';
import { requirementsOf } from './route-reference.ts';

/** One trigger. A listener that does not run is disabled, or comes after the event has ended. */
export interface ExplainedEvent {
  readonly event: string;
  readonly source: string;
  readonly listeners: readonly (ListenerReference & { runs: boolean; events: readonly ExplainedEvent[] })[];
}

/** What a request would do, if no listener answered or refused it. */
export interface Explanation {
  readonly method: string;
  readonly url: string;
  /** The path that the router matches. */
  readonly path: string;
  readonly route: { name: string; pattern: string; params: Record<string, unknown>; requires: string[] } | undefined;
  readonly action: { name: string; location: SourceLocation | undefined } | undefined;
  /** The action's default template, if that exists. */
  readonly template: string | undefined;
  /** `undefined` if the action decides the status. */
  readonly status: number | undefined;
  readonly outcome: string;
  readonly events: readonly ExplainedEvent[];
  readonly notes: readonly string[];
}

const REASONS: Partial<Record<MvcErrorCode, string>> = {
  'error-router-no-match': 'no route matches',
  'error-controller-not-found': 'the route leads to no known controller',
  'error-controller-invalid': 'what the route leads to is no controller',
  'error-action-not-found': 'the controller has no such action',
};
const ANSWERS: Record<string, string> = {
  'belfry.health': 'A health probe: belfry.health answers before routing.',
  'belfry.public-files': 'A public file: belfry.public-files sends it before routing.',
};
const ASSUMPTION = 'No action and no guard was run. Any listener may answer or refuse, and so end its event early.';

/** `method` is in upper case, and `url` is a path or an absolute URL. */
export function explainRequest(parts: ApplicationParts, method: string, url: string): Promise<Explanation> {
  return parts.scope.run(() => withAcceptedRequest(parts, { method, url }, (request) => explain(parts, request, url)));
}

async function explain(parts: ApplicationParts, request: HttpRequest, url: string): Promise<Explanation> {
  const dryRun = new DryRun(parts, request);
  const { e, events } = await dryRun.run((finished) => {
    const describer = new ListenerDescriber(parts);
    return { e: finished, events: dryRun.triggers.map((trigger) => explained(trigger, finished, parts, describer)) };
  });
  return {
    method: request.method,
    url,
    path: request.path,
    route: await routeOf(e, parts),
    ...actionOf(e, dryRun.method, parts),
    status: dryRun.method === undefined || e.error !== undefined ? e.response.status : undefined,
    outcome: outcomeOf(e, dryRun),
    events,
    notes: [...dryRun.notes, ASSUMPTION],
  };
}

function explained(
  trigger: Trigger,
  e: MvcEvent,
  parts: ApplicationParts,
  describer: ListenerDescriber,
): ExplainedEvent {
  const { event, target, listeners, calls } = trigger;
  const enabled = listeners.map((info) => ({
    ...describer.describeInfo(info),
    runs: calls.has(info),
    events: (calls.get(info) ?? []).map((nested) => explained(nested, e, parts, describer)),
  }));
  const disabled = (managerOf(target, e, parts)?.candidates(event, e.requestContext.scope) ?? [])
    .filter(({ name }) => parts.shared.disabled.has(name))
    .map((registration) => ({ ...describer.describe(registration), runs: false, events: [] }));
  const source = (Object(target) as object).constructor.name;
  return { event, source, listeners: withDisabled(enabled, disabled) };
}

function managerOf(target: unknown, e: MvcEvent, parts: ApplicationParts): EventManager | undefined {
  const { controllers, application, view } = parts;
  if (target instanceof AbstractController)
    return controllers.find(e.routeMatch?.params.controller)?.eventsFor(target) as EventManager | undefined;
  return [application, view].find((each) => each === target)?.events as EventManager | undefined;
}

async function routeOf({ routeMatch }: MvcEvent, parts: ApplicationParts): Promise<Explanation['route']> {
  const route = parts.router.describe().find(({ name }) => name === routeMatch?.name);
  if (route === undefined) return undefined;
  const params = Object.entries(routeMatch!.params).map(([name, value]) => [
    name,
    typeof value === 'function' ? value.name : value,
  ]);
  // The URL has chosen the controller and the action, so the requirements are those of that exact pair.
  const chosen = { ...route, defaults: routeMatch!.params, parameters: route.parameters.filter(isOrdinaryParameter) };
  return {
    name: route.name,
    pattern: route.pattern,
    params: withoutSecrets(Object.fromEntries(params)) as Record<string, unknown>,
    requires: await requirementsOf(parts, parts.services.get(Inspector), chosen),
  };
}

function isOrdinaryParameter(name: string): boolean {
  return name !== 'controller' && name !== 'action';
}

function actionOf(
  e: MvcEvent,
  method: string | undefined,
  parts: ApplicationParts,
): Pick<Explanation, 'action' | 'template'> {
  if (method === undefined) return { action: undefined, template: undefined };
  const location = labelled(locateFunction(Reflect.get(e.controller!, method)), parts.root);
  const file = parts.view.templates.files.get(parts.controllers.templateFor(e) ?? '');
  return {
    action: { name: `${e.controller!.constructor.name}.${method}`, location },
    template: file && shortPath(file, parts.root),
  };
}

function outcomeOf(e: MvcEvent, { method, answeredBy }: DryRun): string {
  if (answeredBy !== undefined) return ANSWERS[answeredBy]!;
  if (method !== undefined && e.error === undefined) return 'The action runs, unless a listener before it answers.';
  const { status, headers } = e.response;
  const thrown = e.exception instanceof HttpError ? e.exception.message : messageOf(e.exception);
  const reason =
    e.error === 'error-exception'
      ? thrown.replace(/\.$/, '')
      : (REASONS[e.error!] ?? (headers.allow ? `it allows ${String(headers.allow)}` : 'no action runs'));
  return `${status} ${statusText(status)}: ${reason}.`;
}
