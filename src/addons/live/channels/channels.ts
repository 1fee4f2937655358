import { type Application, BelfryError, type MvcEvent, type Token } from '../../../index.ts';
import { ChannelPattern, splitName } from './channel-pattern.ts';

type GuardFunction = (e: MvcEvent, params: Record<string, string>) => unknown;

/** An entry of `live.channels`. */
export interface ChannelConfig {
  /** Only `true`, or a promise of it, opens the channel. It is a function, or a service with `method`. */
  guard: GuardFunction | Token;
  /** The method of a service. The default is `handle`. */
  method?: string;
}

/** The channels that clients may ask for, each with its guard. Any other channel is closed. */
export class Channels {
  readonly #channels: { readonly pattern: ChannelPattern; readonly guard: GuardFunction }[] = [];

  constructor(application: Application) {
    for (const [text, entry] of Object.entries(application.config.live?.channels ?? {})) {
      if (entry == null) continue;
      const pattern = new ChannelPattern(text, 'live.channels');
      const twin = this.#channels.find((each) => each.pattern.rank === pattern.rank && each.pattern.overlaps(pattern));
      if (twin) throw invalid(text, `is the same channel as "${twin.pattern.text}"`, 'Keep one of them.');
      this.#channels.push({ pattern, guard: guardOf(text, entry, application) });
    }
    this.#channels.sort((a, b) => a.pattern.rank.localeCompare(b.pattern.rank));
  }

  get patterns(): ChannelPattern[] {
    return this.#channels.map(({ pattern }) => pattern);
  }

  /** Whether the request may have all of these channels. An error of a guard is passed on. */
  async allow(e: MvcEvent, names: readonly string[]): Promise<boolean> {
    for (const name of names) if ((await this.#ask(e, splitName(name))) !== true) return false;
    return true;
  }

  #ask(e: MvcEvent, segments: readonly string[]): unknown {
    for (const { pattern, guard } of this.#channels) {
      const params = pattern.match(segments);
      if (params !== undefined) return guard(e, params);
    }
    return false;
  }
}

export function isClass(value: unknown): value is new (...args: never[]) => object {
  return typeof value === 'function' && /^class\b/.test(Function.prototype.toString.call(value));
}

function guardOf(channel: string, { guard, method }: ChannelConfig, { services }: Application): GuardFunction {
  if (guard == null) throw invalid(channel, 'has no guard', 'To open it to everybody, write { guard: () => true }.');
  if (typeof guard === 'function' && !isClass(guard) && method == null) return guard as GuardFunction;
  const token = guard as Token<object>;
  const label = typeof token === 'function' ? token.name : String(token);
  if (!services.has(token))
    throw invalid(channel, `has the guard "${label}", which is no service`, 'List it in serviceManager.providers.');
  const name = method ?? 'handle';
  return (e, params) => {
    const service = e.services.get<object>(token);
    const check: unknown = typeof service === 'function' && method == null ? service : Reflect.get(service, name);
    if (typeof check === 'function') return (check as GuardFunction).call(service, e, params);
    throw new BelfryError(
      'BELFRY_UNKNOWN_METHOD',
      `The channel "${channel}" calls ${label}.${name}(), which does not exist.`,
      {
        spelling: { given: name, known: Object.getOwnPropertyNames(Object.getPrototypeOf(service) ?? {}) },
        hint: 'Name the method with "method".',
      },
    );
  };
}

function invalid(channel: string, problem: string, hint: string): BelfryError {
  return new BelfryError('BELFRY_INVALID_CONFIG', `The channel "${channel}" in live.channels ${problem}.`, { hint });
}
