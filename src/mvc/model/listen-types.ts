import type { HasGeneratedTypes, IsComputed } from '../../conventions/index.ts';
import type { Class, EntryOf, EventName, EventOf, EventsOf, WellKnownEntry } from '../../events/internal.ts';
import type { ApplicationEvents } from './mvc-event.ts';

/**
 * The decorator that `listen` returns. With generated types, it checks the event's name and the method's parameter. A
 * type that starts with `belfry:` is an error message: nothing is assignable to it, so the compiler prints it.
 */
export type ListenDecorator<Name extends string, Target> = HasGeneratedTypes extends false
  ? MethodDecorator
  : <Method>(
      prototype: OwnerFor<UnknownName<Name, Target>, Target>,
      key: string | symbol,
      descriptor: TypedPropertyDescriptor<Method> & ParamsProblem<Name, Target, Method>,
    ) => void;

/** The events of what a listener is attached to. Without a target, that is the application. */
type EventsOfTarget<Target> = [Target] extends [undefined]
  ? ApplicationEvents
  : [Target] extends [Class<infer Instance>]
    ? EventsOf<Instance>
    : object;

type UnknownName<Name extends string, Target> = Name extends EventName<EventsOfTarget<Target>> | '*'
  ? never
  : IsComputed<Name> extends true
    ? never
    : Name;

/** Without a target, a controller's method listens to that controller, which may trigger any event. */
type OwnerFor<Unknown extends string, Target> = [Unknown] extends [never]
  ? object
  : | `belfry: There is no event '${Unknown}'. Correct the name, or declare the event.`
    | ([Target] extends [undefined] ? { onDispatch(e: never): unknown } : never);

type EntryFor<Name, Target> = [Target] extends [Class<infer Instance>]
  ? EntryOf<EventsOf<Instance>, Name>
  : WellKnownEntry<Name>;

type ParamsProblem<Name extends string, Target, Method> = [Misfit<Name, Target, Method>] extends [never]
  ? unknown
  : Record<`belfry: The listener's parameter does not fit the event '${Misfit<Name, Target, Method>}'.`, true>;

/** The names of the events that the method cannot take. */
type Misfit<Name extends string, Target, Method> = Name extends '*'
  ? never
  : Method extends (event: infer Expected, ...rest: never[]) => unknown
    ? Fits<EventOf<EntryFor<Name, Target>, unknown>, Expected> extends false
      ? Name
      : never
    : never;

/** Only the params are compared, because the listener may receive a subclass, such as the event of a queued job. */
type Fits<Event, Expected> = Event extends { params: infer Declared }
  ? Expected extends { params: infer Wanted }
    ? string extends keyof Declared | keyof Wanted
      ? true
      : [Declared] extends [Wanted]
        ? true
        : false
    : string extends keyof Declared
      ? true
      : Event extends Expected
        ? true
        : false
  : true;
