import { describeValue } from '../../errors/index.ts';
import {
  type ApplicationParts,
  intendedDeclaration,
  intendedEvent,
  LIFECYCLE_EVENTS,
  VIEW_EVENTS,
} from '../../mvc/internal.ts';
import type { ModuleFolder } from '../scaffold/module-folders.ts';
import type { Name } from '../scaffold/names.ts';
import type { Plan } from '../scaffold/plan.ts';
import { assertNotDeclared, classFiles, planListener, registrationIn } from '../scaffold/plans.ts';
import { configMentions, type ProjectLayout } from '../scaffold/project-layout.ts';
import { fillTemplate } from '../scaffold/templates.ts';
import { paramsTypeOf, sampleParamsOf } from './event-params.ts';
import {
  cannotMake,
  classesThatTrigger,
  EVERYTHING,
  findTarget,
  hasControllers,
  hasOwnEvents,
  importOf,
  isTriggeredOnApplication,
  literal,
  loadParts,
  type Target,
  targetThatTriggers,
} from './targets.ts';

export interface ListenerFlags {
  readonly event?: string;
  readonly target?: string;
  readonly queued?: boolean;
  readonly schedule?: string;
  readonly timeZone?: string;
}

interface NewListener {
  readonly project: ProjectLayout;
  readonly module: ModuleFolder;
  readonly className: string;
  /** Relative to the module's folder. */
  readonly file: string;
  /** The name that tools show and jobs are stored under. */
  readonly name: string;
}

/** Plans a listener for an event of the user's choice, or for a schedule. */
export async function planListenerWith(
  project: ProjectLayout,
  name: Name,
  module: ModuleFolder,
  flags: ListenerFlags,
): Promise<Plan> {
  const { event, target, queued, schedule, timeZone } = flags;
  if (schedule !== undefined && (event ?? target) !== undefined)
    throw cannotMake('A scheduled listener has no event and no target.', 'Make one listener for each.');
  if (schedule === undefined && timeZone !== undefined)
    throw cannotMake('--time-zone belongs to a schedule.', 'Add one, such as --schedule "0 3 * * *".');
  if (queued && (event ?? schedule) === undefined)
    throw cannotMake('A queued listener needs an event or a schedule.', 'Add one, such as --event order.placed.');
  if (event === 'finish' && target === undefined && !queued) return planListener(project, name, module);

  const className = `${name.pascal}Listener`;
  const file = `listeners/${name.dashed}-listener.ts`;
  assertNotDeclared(project, module, className, file);
  const listener = { project, module, className, file, name: `${module.name}.${name.dashed}` };
  const plan =
    schedule === undefined ? await planForEvent(listener, flags) : planForSchedule(listener, schedule, flags);
  const addons = [...(schedule === undefined ? [] : ['schedule']), ...(queued ? ['queue'] : [])];
  // With a database, both add-ons have a table, and the user may need to be told to migrate.
  const hasTables = addons.length > 0 && configMentions(project, /['"]belfry\/db['"]/);
  return { ...plan, addons: hasTables ? ['db', ...addons] : addons };
}

function planForSchedule(
  { project, module, className, file, name }: NewListener,
  schedule: string,
  { queued, timeZone }: ListenerFlags,
): Plan {
  const keys = [
    `name: '${name}'`,
    `schedule: ${literal(schedule)}`,
    ...(timeZone === undefined ? [] : [`timeZone: ${literal(timeZone)}`]),
    `listener: ${className}`,
    ...(queued ? ['queued: true'] : []),
  ];
  const item = keys.join(', ').length > 100 ? `{\n  ${keys.join(',\n  ')},\n}` : `{ ${keys.join(', ')} }`;
  const values = {
    className,
    name,
    // The import of `belfry/schedule` also gives `listeners` the key `schedule`.
    imports: queued
      ? "import type { QueuedEvent } from 'belfry/queue';\nimport type { ScheduledEvent } from 'belfry/schedule';"
      : "import type { ScheduledEvent } from 'belfry/schedule';",
    type: queued ? "QueuedEvent<ScheduledEvent['params']>" : 'ScheduledEvent',
    assertion: assertion(queued, `'${name}', { dueAt: expect.any(Date) }`),
  };
  return {
    files: classFiles(project, module.name, 'scheduled-listener', file, values),
    ...registrationIn(module, className, file, { path: ['listeners'], brackets: '[]', item }),
    async check() {
      const { DEFAULT_TIME_ZONE, Timetable } = await import('../../addons/schedule/internal.ts');
      const { Cron } = await import('croner');
      new Timetable(Cron, schedule, timeZone ?? DEFAULT_TIME_ZONE, name).after(Date.now());
    },
    notes: [`Run it now with: npm run belfry -- schedule:run ${name}`],
  };
}

async function planForEvent(
  { project, module, className, file, name }: NewListener,
  flags: ListenerFlags,
): Promise<Plan> {
  const { event = 'dispatch', queued } = flags;
  const parts = await loadParts(project.root);
  const isLifecycle = LIFECYCLE_EVENTS.includes(event);
  const given = flags.target === undefined ? undefined : await findTarget(parts, flags.target);
  const target = isLifecycle ? checkLifecycleTarget(event, given, flags) : targetOfOwnEvent(parts, event, given);
  const schema = parts.declaredEvents.get(event)?.schema;
  const params = paramsTypeOf(schema);
  const sample = isLifecycle ? undefined : await sampleParamsOf(schema);
  const lifecycleType = event === 'runtime.error' ? 'RuntimeErrorEvent' : 'MvcEvent';
  const alias = params !== undefined && params.length > 50;
  const argument = alias ? 'Params' : params;
  const [source, test] = [`modules/${module.name}/${file}`, `test/${module.name}/${file.replace(/ts$/, 'test.ts')}`];
  const hasStandIn = target !== undefined && target.code !== EVERYTHING.code;

  const values = {
    className,
    name,
    event: literal(event),
    title: literal(`${sample === undefined ? 'listens to' : 'logs'} ${event}`),
    optionsFile: project.optionsFile,
    names: isLifecycle
      ? `injectable, listen, Logger, type ${lifecycleType}`
      : `${queued ? '' : 'type BaseEvent, '}injectable, listen, Logger`,
    imports:
      (queued ? "import type { QueuedEvent } from 'belfry/queue';\n" : '') +
      (target ? importOf(target, project.root, source) : '') +
      (alias ? `\ntype Params = ${params};\n` : ''),
    options: [
      `name: '${name}'`,
      ...(target ? [`target: ${target.code}`] : []),
      ...(queued ? ['queued: true'] : []),
    ].join(', '),
    comment: queued
      ? 'Runs in the background, and again if it fails. `e.id` is the same for every attempt.'
      : `\`belfry events ${event}\` shows the order of this event's listeners.`,
    type: isLifecycle
      ? lifecycleType
      : queued
        ? `QueuedEvent${argument ? `<${argument}>` : ''}`
        : `BaseEvent${argument ? `<unknown, ${argument}>` : ''}`,
    belfryImport: [...(hasStandIn ? ['EventManager'] : []), ...(sample === undefined ? [] : ['Logger'])]
      .join(', ')
      .replace(/.+/, "import { $& } from 'belfry';\n"),
    targetImport: target ? importOf(target, project.root, test) : '',
    events: hasStandIn
      ? `// It stands in for the target.\n  const events = new EventManager({ shared: app.application.events.shared, identifiers: [${target.code}] });`
      : 'const { events } = app.application;',
    params: sample ?? '',
    assertion: assertion(queued, `'${name}', { event: ${literal(event)} }`),
  };
  return {
    files: new Map([
      [source, fillTemplate('make/event-listener.ts', values)],
      [
        test,
        fillTemplate(sample === undefined ? 'make/attached-listener.test.ts' : 'make/event-listener.test.ts', values),
      ],
    ]),
    ...registrationIn(module, className, file, { path: ['listeners'], brackets: '[]', item: className }),
  };
}

function checkLifecycleTarget(event: string, target: Target | undefined, flags: ListenerFlags): Target | undefined {
  if (flags.queued) {
    throw cannotMake(
      `"${event}" is an event of the lifecycle, which a job cannot store.`,
      'Trigger an event of your own with the values that the job needs, and listen to that.',
    );
  }
  if (target !== undefined && event !== 'dispatch')
    throw cannotMake(`Only the application triggers "${event}".`, 'Leave out --target.');
  if (target !== undefined && !hasControllers(target))
    throw cannotMake(
      `${target.code} is no controller and has none, so it has no "dispatch".`,
      'Name its event with --event.',
    );
  return target;
}

/** Returns the target for an event that is not one of the lifecycle, or throws if the listener would never run. */
function targetOfOwnEvent(parts: ApplicationParts, event: string, given: Target | undefined): Target | undefined {
  const declared = [...parts.declaredEvents.keys()];
  // `@withEvents` triggers events that no code names.
  const method = /^(.+)\.(?:pre|post|error)$/.exec(event)?.[1];
  const isOfMethod = method !== undefined && given?.classes.some(({ prototype }) => method in prototype);
  const isKnown =
    declared.includes(event) ||
    VIEW_EVENTS.includes(event) ||
    isOfMethod ||
    classesThatTrigger(parts, event).length > 0;
  if (!isKnown || !/^[\w.:-]+(?:[/ ][\w.:-]+)*$/.test(event)) {
    const meant = intendedDeclaration(event, parts) ?? intendedEvent(event, LIFECYCLE_EVENTS);
    const others = declared.length > 0 ? ` The declared events are ${declared.join(', ')}.` : '';
    throw cannotMake(
      `No module declares or triggers the event ${describeValue(event)}.`,
      meant === undefined
        ? `Declare it in a module first: readonly triggers = { ${literal(event)}: null };${others}`
        : `Did you mean "${meant}"?`,
    );
  }
  if (isTriggeredOnApplication(parts, event)) {
    if (given !== undefined && given.code !== EVERYTHING.code)
      throw cannotMake(`"${event}" is triggered on the application, and not on ${given.code}.`, 'Leave out --target.');
    // Without a target, the type check accepts only a declared name.
    return declared.includes(event) ? given : EVERYTHING;
  }
  if (given?.code === EVERYTHING.code) return given;
  if (given === undefined) return targetThatTriggers(parts, event);
  const hasEvents = given.classes.some(hasOwnEvents);
  const triggering = classesThatTrigger(parts, event);
  if (hasEvents && (triggering.length === 0 || triggering.some((each) => given.classes.includes(each)))) return given;
  throw cannotMake(`${given.code} does not trigger "${event}".`, 'Leave out --target, and it is chosen for you.');
}

function assertion(queued: boolean | undefined, expected: string): string {
  const call = `expect(info).toHaveBeenCalledWith(${expected})`;
  return queued ? `await vi.waitFor(() => ${call});` : `${call};`;
}
