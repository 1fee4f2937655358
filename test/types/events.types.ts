import {
  AsyncEmitter,
  BaseEvent,
  Emitter,
  EventManager,
  EventManagerAware,
  eventsFor,
  type MethodEvents,
  SharedEventManager,
  withEvents,
} from 'belfry/events';
import { exactly } from './same.types.js';

class Paid extends BaseEvent<unknown, { cents: number }> {
  receipt = '';
}
interface UserEvents {
  saved: { id: number };
  renamed: { id: number; name: string };
  cleared: object;
  paid: Paid;
}

const events = new EventManager<UserEvents>();
events.attach('saved', (e) => exactly<number>()(e.params.id));
events.attach(['saved', 'renamed'], (e) => exactly<number>()(e.params.id));
events.attach('paid', (e) => exactly<Paid>()(e));
events.attach('*', (e) => exactly<string>()(e.name));
events.attach('saved', (e: BaseEvent) => e.name);
await events.trigger('saved', null, { id: 1 });
await events.trigger('cleared');
await events.trigger(new Paid('paid'));
exactly<number>()((await events.next('saved')).params.id);
// @ts-expect-error no such event
events.attach('svaed', () => {});
// @ts-expect-error no such event in a list
events.attach(['saved', 'svaed'], () => {});
// @ts-expect-error no such param
events.attach('saved', (e) => e.params.name);
// @ts-expect-error a listener for other params
events.attach('saved', (e: BaseEvent<unknown, { id: string }>) => e);
// @ts-expect-error no such option
events.attach('saved', () => {}, { befor: 'x' });
// @ts-expect-error no such event
await events.trigger('svaed', null, { id: 1 });
// @ts-expect-error wrong params
await events.trigger('saved', null, { id: '1' });
// @ts-expect-error missing params
events.triggerSync('saved');
// @ts-expect-error another event's params
events.triggerUntilSync(Boolean, 'renamed', null, { id: 1 });

class UserMapper extends EventManagerAware<UserEvents> {
  table = 'users';
}
class Feed extends Map<string, string> {
  readonly events = eventsFor<{ fetched: { url: string } }>(this);
}
class Loose extends EventManagerAware {}
const shared = new SharedEventManager();
shared.attach(UserMapper, 'saved', (e) => [exactly<UserMapper>()(e.target), exactly<number>()(e.params.id)]);
shared.attach(Feed, 'fetched', (e) => [exactly<Feed>()(e.target), exactly<string>()(e.params.url)]);
shared.attach(UserMapper, '*', (e) => exactly<string>()(e.target.table));
shared.attach(Loose, 'anything', (e) => exactly<Loose>()(e.target));
shared.attach([UserMapper, 'users', Symbol('users')], 'anything', (e) => e.params.whatever);
shared.attach([UserMapper, Feed], '*', (e) => e.name);
// @ts-expect-error no such event
shared.attach(UserMapper, 'svaed', () => {});
// @ts-expect-error no such param
shared.attach(UserMapper, 'saved', (e) => e.params.name);

// Untyped use needs no annotation, and takes one.
interface Order {
  id: number;
}
declare const order: Order;
const loose = new EventManager({ shared, identifiers: [UserMapper, 'users'] });
loose.attach('anything', (e) => exactly<unknown>()(e.params.whatever));
loose.attach('anything', (e: BaseEvent<UserMapper, Order>) => e.params.id);
loose.attach('paid', (e: Paid) => e.receipt);
shared.attach('users', 'saved', (e: BaseEvent<UserMapper, Order>) => e.params.id);
await loose.trigger('anything');
await loose.trigger('anything', order, order);
{
  using _handle = loose.attach('anything', () => {}, 5);
}

// Typed managers can be passed around.
declare function typed(manager: EventManager<UserEvents>): void;
declare function untyped(manager: EventManager): void;
declare function generic<Events extends object>(manager: EventManager<Events>): Events;
declare function part(manager: EventManager<{ saved: { id: number } }>): void;
declare function aware(object: EventManagerAware): void;
typed(new UserMapper().events);
untyped(events);
aware(new UserMapper());
part(events);
exactly<UserEvents>()(generic(events));
// @ts-expect-error other events
typed(new Feed().events);

class Catalogue extends EventManagerAware<MethodEvents<'find', [id: number], string>> {
  @withEvents()
  async find(id: number): Promise<string> {
    return String(id);
  }
}
shared.attach(Catalogue, 'find.post', (e) => exactly<string>()(e.params.result));
// @ts-expect-error wrong result
shared.attach(Catalogue, 'find.pre', (e) => (e.params.result = 1));

const clock = new Emitter<{ tick: [seconds: number] }>();
clock.on('tick', (seconds) => exactly<number>()(seconds));
clock.forwardEvents(new AsyncEmitter());
new Emitter().on('anything', (text: string, count: number) => text.repeat(count));
new Emitter().on('anything', (value) => exactly<unknown>()(value));
// @ts-expect-error wrong argument
clock.emit('tick', 'one');
// @ts-expect-error wrong listener
clock.on('tick', (seconds: string) => seconds);
// @ts-expect-error no such event
clock.on('tock', () => {});

declare const booted: import('belfry').Application;
declare const listed: import('belfry').ListenerAggregate;
booted.events.attachAggregate(listed);
booted.events.shared.attachAggregate(listed);
booted.events.attachAggregate({ attach: (events) => events.attach('finish', (e) => e.response.status) });
// @ts-expect-error An event manager calls `attach`.
booted.events.attachAggregate({ attachShared() {} });

// A module's own member may have the name `triggers`.
type Module = import('belfry').Module;
class CronModule implements Module {
  readonly name = 'cron';
  private readonly triggers = ['daily'];
  private describeDefaults = () => this.triggers.join();
  readonly onShutdown = () => this.describeDefaults();
}
export const withTriggers: import('belfry').ApplicationOptions = {
  modules: [CronModule, new CronModule(), { name: 'tags', triggers: { 'tag.added': null } }],
};
