import { realpathSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { BelfryError, describeValue, didYouMean } from '../../errors/index.ts';
import { type Class, EventManagerAware, identifiersOf, isClass } from '../../events/internal.ts';
import { Application } from '../../index.ts';
import { sourceText } from '../../inspection/internal.ts';
import { type ApplicationParts, isControllerClass, partsOf } from '../../mvc/internal.ts';
import { bootApplication } from '../run/open-application.ts';
import { type Export, findExport } from '../types/type-references.ts';
import { wordsOf } from '../scaffold/names.ts';

/** What a listener or a guard is attached to. */
export interface Target {
  /** The source text: a string literal, or the name of a class. */
  readonly code: string;
  /** The classes that it covers. */
  readonly classes: readonly Class[];
  readonly exported?: Export;
}

export const EVERYTHING: Target = { code: "'*'", classes: [] };

/** Loads the modules and the configuration. No service is built, so this needs no database. */
export async function loadParts(root: string): Promise<ApplicationParts> {
  return partsOf(await bootApplication(root, (options) => ({ ...options, logger: false }), Application.initForTypes));
}

/** Finds a module, or else a controller or a service, by its name in any spelling. */
export async function findTarget(parts: ApplicationParts, given: string): Promise<Target> {
  if (given === '*') return { ...EVERYTHING, classes: classesOf(parts) };
  const modules = parts.modules.map(({ name }) => name);
  const classes = classesOf(parts);
  const isLike = (name: string): boolean => wordsOf(name).join() === wordsOf(given).join();
  const exact = classes.filter(({ name }) => name === given);
  const module = modules.find((name) => name === given) ?? (exact.length === 0 ? modules.find(isLike) : undefined);
  if (module !== undefined) return moduleTarget(parts, module);

  const found = exact.length > 0 ? exact : classes.filter(({ name }) => isLike(name));
  if (found.length === 0) {
    throw cannotMake(
      `The application has no module, controller or service ${describeValue(given)}.`,
      didYouMean(given, [...modules, ...classes.map(({ name }) => name)]) ?? `Its modules are ${modules.join(', ')}.`,
    );
  }
  if (found.length > 1)
    throw cannotMake(`Several classes are named ${found[0]!.name}.`, "Give its module's name as the target.");
  const [target] = found as [Class];
  const exported = await findExport(target, parts.root);
  if (exported === undefined) {
    throw cannotMake(
      `${target.name} is not exported by one of the application's TypeScript files.`,
      "Export it, or give its module's name as the target.",
    );
  }
  const covered = classes.filter((each) => each === target || each.prototype instanceof target);
  return { code: target.name, classes: covered, exported };
}

/** Returns the module whose classes name an event in their code. If that is not clear, only `'*'` is sure to hear it. */
export function targetThatTriggers(parts: ApplicationParts, event: string): Target {
  const triggering = classesThatTrigger(parts, event);
  const owner = parts.modules
    .map(({ name }) => moduleTarget(parts, name))
    .find(({ classes }) => triggering.length > 0 && triggering.every((each) => classes.includes(each)));
  // A class may trigger the event on the application, which has none of its identifiers.
  const isOwnEvent = triggering.every(
    (each) => triggerOf(event, 'this\\.events\\.').test(sourceText(each)) && hasOwnEvents(each),
  );
  return owner && isOwnEvent ? owner : EVERYTHING;
}

/** Whether every class that names the event triggers it on the application, where no target would hear it. */
export function isTriggeredOnApplication(parts: ApplicationParts, event: string): boolean {
  const triggering = classesThatTrigger(parts, event);
  const manager = String.raw`app(?:lication)?\.events\b`;
  // A class that has no events of its own may keep the application's in a field.
  const isOnApplication = (each: Class): boolean =>
    (hasOwnEvents(each) ? triggerOf(event, `${manager}\\.`) : new RegExp(manager)).test(sourceText(each));
  return triggering.length > 0 && triggering.every(isOnApplication);
}

export function hasOwnEvents(target: Class): boolean {
  return target.prototype instanceof EventManagerAware || /\beventsFor\b/.test(sourceText(target));
}

export function classesThatTrigger(parts: ApplicationParts, event: string): Class[] {
  return classesOf(parts).filter((each) => triggerOf(event, '').test(sourceText(each)));
}

export function hasControllers({ classes }: Target): boolean {
  return classes.some(isControllerClass);
}

/** Returns the line that imports a target's class into `file`, with its line end, or `''` for a module. */
export function importOf({ code, exported }: Target, root: string, file: string): string {
  if (exported === undefined) return '';
  const path = relative(dirname(join(realpathSync(root), file)), exported.from).replaceAll(sep, '/');
  const names =
    exported.name === 'default' ? code : `{ ${exported.name}${exported.name === code ? '' : ` as ${code}`} }`;
  return `import ${names} from ${literal(path.startsWith('../') ? path : `./${path}`)};\n`;
}

export function literal(text: string): string {
  return `'${JSON.stringify(text)
    .slice(1, -1)
    .replaceAll("'", String.raw`\'`)}'`;
}

export function cannotMake(problem: string, cure: string): BelfryError {
  return new BelfryError('BELFRY_CANNOT_MAKE', problem, { hint: `Nothing was changed. ${cure}` });
}

function triggerOf(event: string, receiver: string): RegExp {
  return new RegExp(`\\b${receiver}trigger\\w*\\(\\s*['"\`]${event.replaceAll(/\W/g, '\\$&')}['"\`]`);
}

function moduleTarget(parts: ApplicationParts, name: string): Target {
  const routed = parts.controllers.entries.flatMap((entry) => (entry.modules.includes(name) && entry.class) || []);
  const isProvided = (each: Class): boolean => identifiersOf(each.prototype as object, parts.shared).includes(name);
  return { code: literal(name), classes: classesOf(parts).filter((each) => routed.includes(each) || isProvided(each)) };
}

function classesOf({ controllers, services }: ApplicationParts): Class[] {
  const provided = [...services.providers.all()].flatMap(
    ({ useClass, token }) => useClass ?? (isClass(token) ? token : []),
  );
  return [...new Set([...controllers.entries.flatMap((entry) => entry.class ?? []), ...provided])];
}
