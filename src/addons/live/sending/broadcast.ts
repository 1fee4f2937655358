import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { Application, type BaseEvent, BelfryError, Logger, type ServiceManager, View } from '../../../index.ts';
import { ChannelPattern } from '../channels/channel-pattern.ts';
import type { Publisher } from './publisher.ts';

/** The key `broadcast` of a `listeners` entry. */
export type BroadcastConfig = {
  /** Such as `tickets/:ticketId`. Each parameter is filled from the event's param of that name. */
  channel: string;
} & (
  | {
      /** The params that browsers get, as JSON. No other param leaves the server. */
      fields: readonly string[];
      template?: never;
    }
  | {
      /** A template whose output browsers get. Its variables are the event's params. */
      template: string;
      fields?: never;
    }
);

type Params = Readonly<Record<string, unknown>>;

/** The listener of an entry with `broadcast`. It turns the event into a message for its channel. */
export class Broadcast {
  readonly pattern: ChannelPattern;
  readonly source: string;
  readonly #config: BroadcastConfig;
  readonly #services: ServiceManager;
  readonly #publisher: Publisher;
  readonly #seenMissing = new Set<string>();

  constructor(config: BroadcastConfig, source: string, services: ServiceManager, publisher: Publisher) {
    checkBroadcast(config, source, services.get(Application));
    this.pattern = new ChannelPattern(config.channel, source);
    this.source = source;
    this.#config = config;
    this.#services = services;
    this.#publisher = publisher;
  }

  /** The channel and the fields are read now, so that a later change of the params has no effect on them. */
  send({ name: event, params: given }: BaseEvent): void {
    const params = { ...(given as Params) };
    const channel = this.pattern.fill((parameter) => this.#segment(params, parameter, event));
    const { fields, template } = this.#config;
    const json = fields && this.#toJson(params, fields, event);
    this.#publisher.publish(channel, `the broadcast of "${event}"`, async () => {
      const data = json ?? (await this.#services.get(View).render(template!, params));
      return { kind: 'event', channel, event, data };
    });
  }

  #segment(params: Params, parameter: string, event: string): string {
    const value = params[parameter];
    const isUsable = typeof value === 'string' ? value !== '' : typeof value === 'bigint' || Number.isFinite(value);
    if (isUsable) return String(value);
    throw new BelfryError(
      'BELFRY_INVALID_BROADCAST',
      `The channel "${this.pattern.text}" of ${this.source} needs the param "${parameter}" of "${event}" as a number or a text that is not empty.`,
      { spelling: { given: parameter in params ? undefined : parameter, known: Object.keys(params) } },
    );
  }

  #toJson(params: Params, fields: readonly string[], event: string): string {
    for (const field of fields) if (!(field in params)) this.#noteMissing(params, field, event);
    try {
      return JSON.stringify(Object.fromEntries(fields.map((field) => [field, params[field]])));
    } catch (cause) {
      throw new BelfryError(
        'BELFRY_INVALID_BROADCAST',
        `The fields of "${event}" for ${this.source} cannot be written as JSON.`,
        {
          hint: 'Pass a bigint as a string, and no object that contains itself.',
          cause,
        },
      );
    }
  }

  /** The field may be optional, so this is only a warning. */
  #noteMissing(params: Params, field: string, event: string): void {
    if (this.#seenMissing.has(field)) return;
    this.#seenMissing.add(field);
    const { message } = new BelfryError(
      'BELFRY_INVALID_BROADCAST',
      `${this.source} lists the field "${field}", which "${event}" does not have.`,
      {
        spelling: { given: field, known: Object.keys(params) },
      },
    );
    this.#services.get(Logger).warn(message);
  }
}

function checkBroadcast(
  { channel, fields, template }: BroadcastConfig,
  source: string,
  { config, root }: Application,
): void {
  const invalid = (problem: string, hint: string): BelfryError =>
    new BelfryError('BELFRY_INVALID_CONFIG', `The broadcast of ${source} ${problem}.`, { hint });
  if (channel == null) throw invalid('has no "channel"', 'Name one, such as "tickets/:ticketId".');
  if ((fields == null) === (template == null))
    throw invalid(
      'needs either "fields" or "template"',
      'With "fields: []", browsers get the event without any params.',
    );
  const nested = fields?.find((field) => field.includes('.') || field === '*');
  if (nested !== undefined)
    throw invalid(
      `lists the field "${nested}"`,
      'A field is the name of one param. For a part of a param, use a template.',
    );
  const folders = config.viewManager?.templatePathStack ?? [];
  if (template != null && !folders.some((folder) => existsSync(resolve(root, folder, `${template}.eta`))))
    throw invalid(
      `names the template "${template}", which does not exist`,
      'Give its path in a folder of viewManager.templatePathStack, without ".eta".',
    );
}
