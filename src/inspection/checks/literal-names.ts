import { didYouMean, likelyTypo } from '../../errors/index.ts';
import type { ApplicationParts } from '../../mvc/internal.ts';
import { realpathSync } from 'node:fs';
import { shortPath } from '../reports/function-location.ts';
import {
  declaredEvents,
  declaresName,
  literalArgument,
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

const TAKES_EVENT_NAME = /^(?:trigger|triggerSync|attach|listen)$/;

/** Finds the names of routes and events that are written as literals in code and templates, and do not exist. */
export function checkLiteralNames(parts: ApplicationParts): string[] {
  const scripts = ownScripts(parts);
  const root = realpathSync(parts.root);
  return [...unknownRoutes(parts, scripts), ...misspeltEvents(parts, scripts)].map(
    ({ file, line, message }) => `${shortPath(realpathSync(file), root)}:${line}: ${message}`,
  );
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

/** Most event managers allow any name, so only a name that is very close to a declared one counts as a mistake. */
export function misspeltEvents(parts: ApplicationParts, scripts: readonly SourceFile[]): SourceProblem[] {
  const declared = [...declaredEvents(parts).keys()];
  if (declared.length === 0) return [];
  const uses = scripts.flatMap(({ file, tokens }) =>
    tokens.flatMap(({ value, line }, at) => {
      if (!TAKES_EVENT_NAME.test(value) || tokens[at + 1]?.value !== '(') return [];
      // The shared manager takes an identifier first.
      const isShared = value === 'attach' && tokens[at + 3]?.value === ',' && tokens[at + 4]?.type === 'StringLiteral';
      const name = isShared ? tokens[at + 4]!.value.slice(1, -1) : literalArgument(tokens, at);
      return name === undefined ? [] : { file, line, name };
    }),
  );
  // A name that is also written in a type or in another entry is the application's own event.
  const isRepeated = (name: string): boolean =>
    scripts.flatMap(({ text }) => text.split(new RegExp(`['"]${name.replaceAll(/\W/g, '\\$&')}['"]`)).slice(1)).length >
    1;
  return uses.flatMap(({ file, line, name }) => {
    const meant = likelyTypo(name, declared);
    if (meant === undefined || isRepeated(name)) return [];
    return { file, line, message: `No module declares the event "${name}".\nDid you mean "${meant}"?` };
  });
}
