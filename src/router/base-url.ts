import { BelfryError } from '../errors/index.ts';

const EXPECTED = /^https?:\/\/[^\s/?#@\\]+(?:\/[^\s?#\\]*)?$/i;

/** The origin and path prefix of an application's absolute URLs: `http.baseUrl`, or else the variable `APP_URL`. */
export class BaseUrl {
  /** Whether it is `http.baseUrl`, which also replaces the host of a request. `APP_URL` applies only outside requests. */
  readonly isConfigured: boolean;
  readonly #text: string;
  #url: URL | undefined;

  private constructor(text: string, isConfigured: boolean) {
    this.#text = text;
    this.isConfigured = isConfigured;
    // `APP_URL` may be meant for another program, so it is checked only when it is used.
    if (isConfigured) this.#url = this.#parse();
  }

  static from(configured: string | null | undefined, appUrl: string | undefined): BaseUrl | undefined {
    if (configured) return new BaseUrl(configured, true);
    return appUrl ? new BaseUrl(appUrl, false) : undefined;
  }

  /** The path prefix without a trailing slash. It may be empty. */
  get prefix(): string {
    return (this.#url ??= this.#parse()).pathname.replace(/\/+$/, '');
  }

  /** The prefix of relative URLs where no request says how the application is mounted. */
  get configuredPrefix(): string {
    return this.isConfigured ? this.prefix : '';
  }

  /** Returns the origin for a route, which keeps its own scheme and host. The port belongs to the base URL's scheme. */
  originFor(scheme: string | undefined, host: string | undefined): string {
    const { protocol, hostname, port } = (this.#url ??= this.#parse());
    const own = protocol.slice(0, -1);
    return `${scheme ?? own}://${host || hostname}${port && (scheme ?? own) === own ? `:${port}` : ''}`;
  }

  #parse(): URL {
    if (EXPECTED.test(this.#text) && URL.canParse(this.#text)) return new URL(this.#text);
    // The message leaves the value out, because it may contain a password.
    throw new BelfryError(
      'BELFRY_INVALID_CONFIG',
      `${this.isConfigured ? 'http.baseUrl' : 'APP_URL'} must be an http or https URL with no user, query or fragment.`,
      { hint: 'Write it like "https://example.com" or "https://example.com/shop".' },
    );
  }
}
