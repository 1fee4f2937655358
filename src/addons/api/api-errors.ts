import { STATUS_CODES } from 'node:http';
import { RESTFUL_METHODS } from '../../conventions/index.ts';
import {
  Application,
  BelfryError,
  HttpResponse,
  JsonStrategy,
  type MvcEvent,
  type RouteMatch,
  Router,
  type ServiceManager,
} from '../../index.ts';
import { type ApiConfig, type ApiProblem, DEFAULT_PREFIX } from './api-config.ts';
import { controllerPrototypes, dispatchedEndpoint, findEndpoint } from './endpoints/table.ts';

const PROBLEM_JSON = 'application/problem+json';

/** Makes every failure of the API a JSON error, wherever in the lifecycle it happens. */
export class ApiErrors {
  readonly #application: Application;
  readonly #router: Router;
  readonly #json: JsonStrategy;
  readonly #formatError: ApiConfig['formatError'];
  /** Ends with a slash. */
  readonly #prefix: string | undefined;

  constructor(services: ServiceManager) {
    this.#application = services.get(Application);
    this.#router = services.get(Router);
    this.#json = services.get(JsonStrategy);
    const { prefix = DEFAULT_PREFIX, formatError } = this.#application.config.api ?? {};
    this.#prefix = prefix?.replace(/\/?$/, '/');
    this.#formatError = formatError;
  }

  /** The listener `belfry.api.json-errors`, before the error pages. */
  chooseJson(e: MvcEvent): void {
    if (this.#isForApi(e)) this.#json.handle(e);
  }

  /**
   * The listener `belfry.api.format-error`. It runs on `finish`, because a refusal with a ready response, and a failure
   * of an error listener, trigger no error event.
   */
  format(e: MvcEvent): Promise<void> | undefined {
    const { response } = e;
    if (!this.#isForApi(e)) return undefined;
    const problem = this.#problemOf(e);
    if (problem === undefined) return undefined;
    response.removeHeader('content-length');
    response.setHeader('content-type', `${PROBLEM_JSON}; charset=utf-8`);
    response.body = JSON.stringify(problem);
    return this.#formatError ? this.#useOwnFormat(e, problem) : undefined;
  }

  /** Returns `undefined` if the response is to stay as it is. */
  #problemOf({ response, error }: MvcEvent): ApiProblem | undefined {
    const { status, body, headers } = response;
    const plain = { type: 'about:blank', title: STATUS_CODES[status] ?? 'Error', status };
    if (body === undefined) return plain;
    const type = String(headers['content-type']);
    // This is Belfry's last resort, after an error listener has failed.
    if (error !== undefined && type.startsWith('text/plain') && body === plain.title) return plain;
    if (!this.#formatError || !type.startsWith(PROBLEM_JSON) || typeof body !== 'string') return undefined;
    try {
      return { ...plain, ...(JSON.parse(body) as object) };
    } catch {
      return plain;
    }
  }

  /** If `formatError` fails, the client still gets the problem details. */
  async #useOwnFormat(e: MvcEvent, problem: ApiProblem): Promise<void> {
    try {
      const value = await this.#formatError!(problem, e);
      if (value === undefined || value instanceof HttpResponse) {
        throw new BelfryError('BELFRY_INVALID_RESPONSE', 'api.formatError must return the value to send as JSON.', {
          hint: 'To change the status or a header, use e.response.',
        });
      }
      const { body, headers } = HttpResponse.json(value);
      e.response.body = body;
      if (String(e.response.headers['content-type']).startsWith(PROBLEM_JSON))
        e.response.setHeader('content-type', headers['content-type']!);
    } catch (error) {
      this.#application.reportError(error, 'api.formatError');
    }
  }

  #isForApi(e: MvcEvent): boolean {
    const { request, routeMatch, controller } = e;
    if (this.#prefix !== undefined && `${request.path}/`.startsWith(this.#prefix)) return true;
    if (controller !== undefined && routeMatch && dispatchedEndpoint(e) !== undefined) return true;
    if (this.#hasEndpoint(request.method, routeMatch ?? this.#match(e, request.method))) return true;
    if (e.response.status !== 405) return false;
    return RESTFUL_METHODS.some((method) => this.#hasEndpoint(method, this.#match(e, method)));
  }

  /** A request can fail before it is routed, for example at a rate limit. */
  #match({ request }: MvcEvent, method: string): RouteMatch | null {
    const url = `${request.scheme}://${request.host}${request.path}`;
    return URL.canParse(url) ? this.#router.match({ method: method === 'HEAD' ? 'GET' : method, url }) : null;
  }

  #hasEndpoint(method: string, match: RouteMatch | null): boolean {
    if (match === null) return false;
    const prototypes = controllerPrototypes(this.#application.config, match.params.controller);
    return prototypes.some((prototype) => findEndpoint(prototype, method, match.params) !== undefined);
  }
}
