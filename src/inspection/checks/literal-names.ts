import { realpathSync } from 'node:fs';
import { didYouMean } from '../../errors/index.ts';
import {
  type ApplicationParts,
  intendedDeclaration,
  intendedEvent,
  isEntry,
  LIFECYCLE_EVENTS,
} from '../../mvc/internal.ts';
import type { CodeToken } from '../../view/index.ts';
import { itemsIn } from '../reports/brackets.ts';
import { shortPath } from '../reports/function-location.ts';
import {
  declaresName,
  literalArgument,
  literalOf,
  ownScripts,
  ownTemplates,
  type SourceFile,
} from '../reports/source-files.ts';

/** A mistake at a line of the application's source code. */
export interface SourceProblem {
  /** The absolute path. */
  readonly file: string;
  readonly line: number;
  readonly column?: number;
  readonly message: string;
}

const TAKES_EVENT_NAME = /^(?:trigger(?:Until)?(?:Sync)?|attach|listen)$/;

/** Finds the names of routes and events that are written as literals in code and templates, and do not exist. */
export function checkLiteralNames(parts: ApplicationParts): string[] {
  const scripts = ownScripts(parts);
  const root = realpathSync(parts.root);
  return [
    ...unknownRoutes(parts, scripts),
    ...(parts.declaredEvents.size > 0 ? misspeltEvents(parts, scripts) : []),
  ].map(({ file, line, message }) => `${shortPath(realpathSync(file), root)}:${line}: ${message}`);
}

function unknownRoutes(parts: ApplicationParts, scripts: readonly SourceFile[]): SourceProblem[] {
  const routes = new Set(parts.router.urlParameters().keys());
  const find = ({ file, tokens }: SourceFile, isRouteCall: (at: number) => boolean): SourceProblem[] =>
    tokens.flatMap(({ value, line }, at) => {
      const name = value === 'url' || value === 'redirect' ? literalArgument(tokens, at) : undefined;
      if (name === undefined || routes.has(name) || !isRouteCall(at)) return [];
      const message = [`${value}() names the route "${name}", which does not exist.`, didYouMean(name, routes)];
      return { file, line, message: message.filter(Boolean).join('\n') };
    });

  const inScripts = scripts.flatMap((script) => {
    const { text, tokens } = script;
    // Other objects have these methods too, such as a schema's `url()` and Fastify's `reply.redirect()`.
    const receivers = ['e', 'event', ...[...text.matchAll(/(\w+)\s*:\s*MvcEvent\b/g)].map(([, name]) => name)];
    if (/\bextends\s+\w*Controller\b/.test(text)) receivers.push('this');
    return find(
      script,
      (at) => /^\??\.$/.test(tokens[at - 1]?.value ?? '') && receivers.includes(tokens[at - 2]?.value),
    );
  });
  const templates = parts.config.viewManager?.helpers?.url ? [] : ownTemplates(parts);
  const inTemplates = templates.flatMap((template) => {
    const { tokens } = template;
    return find(
      template,
      (at) =>
        tokens[at]!.value === 'url' && !/^\??\.$/.test(tokens[at - 1]?.value ?? '') && !declaresName(tokens, 'url'),
    );
  });
  return [...inScripts, ...inTemplates];
}

/** Finds the calls of `trigger`, `attach` and `listen` whose event name is a likely typo. */
export function misspeltEvents(parts: ApplicationParts, scripts: readonly SourceFile[]): SourceProblem[] {
  const typoIn = eventTypoFinder(parts, scripts);
  return eventUses(scripts).flatMap(({ file, line, name, isListener }) => {
    const message = typoIn(name, isListener);
    return message === undefined ? [] : { file, line, message };
  });
}

/**
 * Returns a function that describes the typo in an event's name, if there is one. Most event managers allow any name, so
 * only a name that is very close to a known one counts. An event that is triggered and heard is the application's own.
 */
export function eventTypoFinder(
  parts: ApplicationParts,
  scripts: readonly SourceFile[],
): (name: string, isListener: boolean) => string | undefined {
  return (name, isListener) => {
    const meant = intendedDeclaration(name, parts) ?? (isListener ? intendedEvent(name, LIFECYCLE_EVENTS) : undefined);
    if (meant === undefined || parts.declaredEvents.has(name)) return undefined;
    const isInConfig = (parts.config.listeners ?? []).some(
      (item) => isEntry(item) && [item.event as unknown].flat().includes(name),
    );
    const isPaired =
      (!isListener && isInConfig) ||
      eventUses(scripts).some((use) => use.name === name && use.isListener !== isListener);
    // The name is a key in a map of events, or the value of a constant.
    const literal = `['"]${name.replaceAll(/\W/g, '\\$&')}['"]`;
    const mention = new RegExp(`${literal}\\??:|= ${literal}`);
    if (isPaired || scripts.some(({ text }) => mention.test(text))) return undefined;
    return `There is no event "${name}".\nDid you mean "${meant}"?`;
  };
}

function eventUses(
  scripts: readonly SourceFile[],
): { file: string; line: number; name: string; isListener: boolean }[] {
  return scripts.flatMap(({ file, tokens }) =>
    tokens.flatMap(({ value }, at) => {
      if (!TAKES_EVENT_NAME.test(value) || tokens[at + 1]?.value !== '(') return [];
      const [first = [], second = []] = itemsIn(tokens, at + 1).map(literalsIn);
      // The shared manager takes an identifier first, and `triggerUntil` takes a test.
      const names = value.includes('Until') || (value === 'attach' && second.length > 0) ? second : first;
      return names.map((name) => ({
        file,
        line: name.line,
        name: literalOf(name)!,
        isListener: !value.startsWith('trigger'),
      }));
    }),
  );
}

/** Returns the literals of an argument that is one literal, or a list. */
function literalsIn(argument: readonly CodeToken[]): CodeToken[] {
  const items = argument[0]?.value === '[' ? itemsIn(argument, 0) : [argument];
  return items.flatMap((item) => (item.length === 1 && literalOf(item[0]) !== undefined ? item : []));
}
