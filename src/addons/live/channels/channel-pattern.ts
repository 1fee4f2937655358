import { BelfryError } from '../../../index.ts';

const SEGMENT = /^(?::[a-z_]\w*|[\w.~@-]+)$/i;

/** A channel's name with parameters, such as `tickets/:ticketId`. */
export class ChannelPattern {
  readonly text: string;
  /** A `0` for each fixed segment and a `1` for each parameter. Of two patterns that match, the lower rank is used. */
  readonly rank: string;
  readonly #segments: readonly string[];

  /** `source` is the pattern's place in the configuration. */
  constructor(text: string, source: string) {
    this.text = text;
    this.#segments = text.split('/');
    this.rank = this.#segments.map((segment) => (isParameter(segment) ? 1 : 0)).join('');
    const { parameters } = this;
    if (this.#segments.every((segment) => SEGMENT.test(segment)) && new Set(parameters).size === parameters.length)
      return;
    throw new BelfryError('BELFRY_INVALID_CONFIG', `The channel "${text}" in ${source} is malformed.`, {
      hint: 'Write it like "news" or "tickets/:ticketId": words and distinct parameters, with slashes only between them.',
    });
  }

  get parameters(): string[] {
    return this.#segments.filter(isParameter).map((segment) => segment.slice(1));
  }

  /** Returns the parameters, if the segments of a channel's name fit. */
  match(segments: readonly string[]): Record<string, string> | undefined {
    if (segments.length !== this.#segments.length) return undefined;
    const params: [string, string][] = [];
    for (const [index, own] of this.#segments.entries()) {
      const given = segments[index]!;
      if (isParameter(own) ? given === '' : given !== own) return undefined;
      if (isParameter(own)) params.push([own.slice(1), given]);
    }
    return Object.fromEntries(params);
  }

  /** Whether some name fits both patterns. */
  overlaps(other: ChannelPattern): boolean {
    const theirs = other.#segments;
    return (
      theirs.length === this.#segments.length &&
      this.#segments.every((own, index) => own === theirs[index] || isParameter(own) || isParameter(theirs[index]!))
    );
  }

  /** Returns a channel's name. `valueOf` gives the value of a parameter. */
  fill(valueOf: (parameter: string) => string): string {
    return joinName(this.#segments.map((segment) => (isParameter(segment) ? valueOf(segment.slice(1)) : segment)));
  }
}

/** A slash inside a value is escaped, so that a user's text cannot turn one channel into another. */
export function joinName(segments: readonly string[]): string {
  return segments.map((segment) => segment.replaceAll(/[%/]/g, encodeURIComponent)).join('/');
}

export function splitName(name: string): string[] {
  return name.split('/').map((segment) => segment.replaceAll(/%25|%2F/gi, decodeURIComponent));
}

function isParameter(segment: string): boolean {
  return segment.startsWith(':');
}
