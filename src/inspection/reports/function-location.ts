import type { Runtime, Session } from 'node:inspector';
import { createRequire, findSourceMap, SourceMap } from 'node:module';
import { isAbsolute, join, relative, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { unbundled } from '../../errors/index.ts';
import type { CodeLocation } from '../../events/internal.ts';
import type { SourceLocation } from './references.ts';

const GLOBAL_KEY = 'belfry.inspected-function';
const BELFRY_PACKAGE = join(import.meta.dirname, '../../..');

interface Script {
  readonly url: string;
  readonly sourceMapURL?: string | undefined;
  map?: SourceMap | undefined;
}

interface Position {
  readonly scriptId: string;
  readonly lineNumber: number;
  readonly columnNumber: number;
}

const scripts = new Map<string, Script>();
const located = new WeakMap<object, CodeLocation | undefined>();

/**
 * Returns where a function or class is defined, using source maps. For a bound or wrapped function, it locates the
 * original.
 */
export function locateFunction(target: unknown): CodeLocation | undefined {
  if (typeof target !== 'function') return undefined;
  if (Object.hasOwn(target, 'original')) return locateFunction(Reflect.get(target, 'original'));
  if (!located.has(target)) located.set(target, process.features.inspector ? askV8(target) : undefined);
  return located.get(target);
}

export function labelled(location: CodeLocation | undefined, root: string): SourceLocation | undefined {
  return location && { ...location, label: `${shortPath(location.file, root)}:${location.line}` };
}

export function shortPath(file: string, root: string): string {
  const inside = (folder: string): string | undefined => {
    const path = relative(folder, file);
    return path.startsWith('..') || isAbsolute(path) ? undefined : path;
  };
  const own = inside(BELFRY_PACKAGE);
  const path = inside(root) ?? (own === undefined ? file : join('belfry', own));
  return path.replaceAll(sep, '/').replace(/^(?:.*\/)?node_modules\//, '');
}

/** A session on the process's own thread opens no port, and answers before `post` returns. */
function askV8(target: object): CodeLocation | undefined {
  const inspector = createRequire(import.meta.url)('node:inspector') as typeof import('node:inspector');
  const session = new inspector.Session();
  session.connect();
  Reflect.set(globalThis, Symbol.for(GLOBAL_KEY), target);
  try {
    const expression = `globalThis[Symbol.for('${GLOBAL_KEY}')]`;
    const position = positionOf(
      session,
      ask<Runtime.EvaluateReturnType>(session, 'Runtime.evaluate', { expression })?.result,
    );
    if (position === undefined) return undefined;
    if (!scripts.has(position.scriptId)) listScripts(session);
    const script = scripts.get(position.scriptId);
    return script && inSource(script, position);
  } finally {
    Reflect.deleteProperty(globalThis, Symbol.for(GLOBAL_KEY));
    session.disconnect();
  }
}

function ask<Answer>(session: Session, method: string, params?: object): Answer | undefined {
  let answer: Answer | undefined;
  session.post(method, params, (_error, result) => (answer = result as Answer | undefined));
  return answer;
}

function positionOf(session: Session, remote: Runtime.RemoteObject | undefined): Position | undefined {
  if (remote?.objectId === undefined) return undefined;
  const params = { objectId: remote.objectId, ownProperties: true };
  const slots = ask<Runtime.GetPropertiesReturnType>(session, 'Runtime.getProperties', params)?.internalProperties;
  const slot = (name: string): Runtime.RemoteObject | undefined => slots?.find((each) => each.name === name)?.value;
  return (
    (slot('[[FunctionLocation]]')?.value as Position | undefined) ?? positionOf(session, slot('[[TargetFunction]]'))
  );
}

/** Only the debugger knows the URLs of the scripts. It reports them all when it is enabled. */
function listScripts(session: Session): void {
  session.on('Debugger.scriptParsed', ({ params: { scriptId, url, sourceMapURL } }) => {
    if (url !== '' && !scripts.has(scriptId)) scripts.set(scriptId, { url, sourceMapURL });
  });
  ask(session, 'Debugger.enable');
  ask(session, 'Debugger.disable');
}

function inSource(script: Script, { lineNumber, columnNumber }: Position): CodeLocation | undefined {
  const url = isAbsolute(script.url) ? pathToFileURL(script.url).href : script.url;
  if (!url.startsWith('file:')) return undefined;
  script.map ??= findSourceMap(url) ?? inlineMap(script.sourceMapURL);
  const entry = script.map?.findEntry(lineNumber, columnNumber);
  if (entry === undefined || !('originalLine' in entry))
    return unbundled(fileURLToPath(url), lineNumber + 1, columnNumber + 1);
  const source = isAbsolute(entry.originalSource)
    ? pathToFileURL(entry.originalSource)
    : new URL(entry.originalSource, url);
  // The TypeScript loader also compiles a linked Belfry, and its map leads only to the bundle.
  return unbundled(
    fileURLToPath(source.protocol === 'file:' ? source : url),
    entry.originalLine + 1,
    entry.originalColumn + 1,
  );
}

/** Node has no source map for a script that a test runner has evaluated, so the inline map is read here. */
function inlineMap(url: string | undefined): SourceMap | undefined {
  const encoded = url && /^data:application\/json[^,]*;base64,(.*)/.exec(url)?.[1];
  return encoded ? new SourceMap(JSON.parse(Buffer.from(encoded, 'base64').toString())) : undefined;
}
