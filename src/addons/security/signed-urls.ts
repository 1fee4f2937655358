import { createHmac, timingSafeEqual } from 'node:crypto';
import type { RouteName, RouteParamsFor } from '../../conventions/index.ts';
import { BelfryError, HttpError, HttpRequest, type Router } from '../../index.ts';
import type { Secrets } from '../secrets/index.ts';

const VERSION = '1';
/** Stands for the host of a route that has none of its own. Such a URL stays valid if the base URL changes. */
const ANY_HOST = 'any.invalid';
const URL_PARTS = /^[^/]*\/\/([^/]*)([^?]*)\??(.*)$/s;

type RouteParams = NonNullable<Parameters<Router['assemble']>[1]>;
type AssembleOptions = NonNullable<Parameters<Router['assemble']>[2]>;

interface VerifyOptions {
  /**
   * Text that is signed but is not in the URL, such as a password's hash. `verify` needs the same text, so the URL stops
   * working when the text changes.
   */
  readonly boundTo?: string | undefined;
}

interface SignOptions extends VerifyOptions {
  readonly expiresInMs: number;
  readonly boundTo?: string;
  /** It is signed too. */
  readonly query?: AssembleOptions['query'];
}

/** What a signature covers. */
interface Signed extends VerifyOptions {
  readonly host: string;
  readonly path: string;
  readonly fields: readonly (readonly [string, unknown])[];
}

/**
 * Creates URLs that expire and cannot be changed, such as the link in a mail.
 *
 * @example
 * const link = signedUrls.sign('invoice', { id: 7 }, { expiresInMs: 3_600_000 });
 * signedUrls.verify(this.request); // in the action of that route
 */
export class SignedUrls {
  readonly #router: Router;
  readonly #secrets: Secrets;
  #routes: Map<string, ReturnType<Router['describe']>[number]> | undefined;

  /** @internal */
  constructor(router: Router, secrets: Secrets) {
    this.#router = router;
    this.#secrets = secrets;
  }

  /** Returns an absolute URL. Its origin is `http.baseUrl` or `APP_URL`, and never comes from a request. */
  sign<Name extends string, Given = object>(
    route: RouteName<Name>,
    params: RouteParamsFor<Name, Given>,
    options: SignOptions,
  ): string;
  sign(route: string, params: Readonly<RouteParams>, options: SignOptions): string {
    checkOptions('sign()', options, ['expiresInMs', 'query', 'boundTo']);
    const { expiresInMs, query, boundTo } = options;
    const expires = Math.ceil((Date.now() + expiresInMs) / 1000);
    if (typeof expiresInMs !== 'number' || expiresInMs <= 0 || !Number.isSafeInteger(expires))
      throw invalid('sign() needs a positive number of milliseconds as "expiresInMs".');
    if ('boundTo' in options && typeof boundTo !== 'string') throw invalid('sign() needs a string as "boundTo".');

    const canonical = { forceCanonical: true, ...(query && { query }) };
    const withoutBase = this.#router.assemble(route, params, { ...canonical, requestUrl: `http://${ANY_HOST}/` });
    this.#refuseUnused(route, params);
    const [, host = '', path = '', search = ''] = URL_PARTS.exec(withoutBase)!;
    const given = new URLSearchParams(search);
    const taken = ['expires', 'signature'].find((name) => given.has(name));
    if (taken) throw invalid(`The query of a signed URL cannot have its own field "${taken}". Rename it.`);

    const fields = [...given, ['expires', String(expires)] as const];
    const signature = signatureOf({ host: host.toLowerCase(), path, fields, boundTo }, this.#secrets.all[0]!);
    return `${this.#absolute(route, params, canonical)}${search ? '&' : '?'}expires=${expires}&signature=${signature}`;
  }

  /** Throws a 403 unless the request's URL is unchanged and has not expired. It returns `true`, so it can be a guard. */
  verify(request: HttpRequest, options: VerifyOptions = {}): true {
    if (!(request instanceof HttpRequest)) throw invalid('verify() needs the request, such as this.request.');
    checkOptions('verify()', options, ['boundTo']);
    const { signature, ...query } = request.query;
    const fields = Object.entries(query).flatMap(([name, all]) => [all].flat().map((each) => [name, each] as const));
    const signed = { path: request.path, fields, boundTo: options.boundTo };
    const expected = this.#hostsOf(request).flatMap((host) =>
      this.#secrets.all.map((secret) => signatureOf({ ...signed, host }, secret)),
    );
    // The text is undefined if its record has been deleted.
    const lacksText = 'boundTo' in options && typeof options.boundTo !== 'string';
    if (lacksText || !expected.some((each) => isSame(each, signature)))
      throw new HttpError(403, 'This link is not valid.');
    if (Number(query.expires) * 1000 <= Date.now()) throw new HttpError(403, 'This link has expired.');
    return true;
  }

  /** The router ignores such a parameter, so the URL would be valid for any value of it. */
  #refuseUnused(route: string, params: Readonly<RouteParams>): void {
    this.#routes ??= new Map(this.#router.describe().map((each) => [each.name, each]));
    const { parameters = [], defaults = {} } = this.#routes.get(route) ?? {};
    const given = Object.keys(params ?? {}).find((name) => !parameters.includes(name) && !(name in defaults));
    if (given === undefined) return;
    throw invalid(`Route "${route}" has no parameter "${given}", so the signature would not cover it.`, {
      spelling: { given, known: parameters },
      hint: 'Pass other values in the option "query".',
    });
  }

  #absolute(route: string, params: Readonly<RouteParams>, options: AssembleOptions): string {
    try {
      return this.#router.assemble(route, params, options);
    } catch (error) {
      if (!(error instanceof BelfryError && error.code === 'BELFRY_REQUEST_URL_REQUIRED')) throw error;
      throw new BelfryError(error.code, `The signed URL of route "${route}" needs the application's address.`, {
        hint: 'Set http.baseUrl or APP_URL, such as "https://example.com". The Host header is not used, because the client chooses it.',
      });
    }
  }

  /** A URL for any host must not open a hostname route that has the same path. */
  #hostsOf({ method, scheme, host, path }: HttpRequest): string[] {
    const hostname = host.replace(/:\d*$/, '').toLowerCase();
    const routeAt = (name: string): string | undefined =>
      this.#router.match({ method, url: `${scheme}://${name}${path}` })?.name;
    return routeAt(hostname) === routeAt(ANY_HOST) ? [ANY_HOST, hostname] : [hostname];
  }
}

/** Mail programs reorder fields and change escapes, so neither counts. The order of one field's values does. */
function signatureOf({ host, path, fields, boundTo }: Signed, secret: string): string {
  const sorted = fields.toSorted(([a], [b]) => (a < b ? -1 : Number(a > b)));
  const text = JSON.stringify([`url${VERSION}`, host, normalize(path), sorted, boundTo ?? null]);
  return `${VERSION}.${createHmac('sha256', secret).update(text).digest('hex')}`;
}

/** Gives the form of `request.path`. */
function normalize(path: string): string {
  return path.replaceAll(/%[\da-f]{2}/gi, (escape) => {
    const character = String.fromCharCode(Number.parseInt(escape.slice(1), 16));
    return /[\w.~-]/.test(character) ? character : escape.toUpperCase();
  });
}

function isSame(expected: string, given: unknown): boolean {
  if (typeof given !== 'string') return false;
  const [a, b] = [Buffer.from(expected), Buffer.from(given)];
  return a.length === b.length && timingSafeEqual(a, b);
}

/** A misspelt option would give a URL that has fewer limits than its author meant. */
function checkOptions(caller: string, options: VerifyOptions, known: readonly string[]): void {
  const list = `The options are ${known.join(', ')}.`;
  if (typeof options !== 'object' || options === null) throw invalid(`${caller} needs an object of options. ${list}`);
  const given = Object.keys(options).find((key) => !known.includes(key));
  if (given !== undefined)
    throw invalid(`${caller} has no option "${given}".`, { spelling: { given, known }, hint: list });
}

function invalid(problem: string, advice?: ConstructorParameters<typeof BelfryError>[2]): BelfryError {
  return new BelfryError('BELFRY_INVALID_ARGUMENT', problem, advice);
}
