import { type ParsedUrlQueryInput, stringify } from 'node:querystring';
import { type InjectOptions, pathOf } from '../http/index.ts';
import type { Application } from '../mvc/index.ts';
import { CookieJar } from './cookie-jar.ts';
import type { Recorder } from './recorder.ts';
import { TestResponse } from './test-response.ts';

/** The headers and body of a test request. */
export interface TestRequestOptions {
  headers?: Record<string, string>;
  /** Form fields, sent as a browser sends them: URL-encoded, or as `multipart/form-data` if one is a `File`. */
  form?: Record<string, string | number | readonly string[] | File>;
  /** A value to send as JSON. The request also gets `Accept: application/json`. */
  json?: unknown;
  /** A body to send unchanged. Set its content type in `headers`. */
  body?: string | Buffer;
}

interface Content {
  payload?: string | Buffer | undefined;
  headers?: Record<string, string>;
}

/** A client with its own cookies. Its requests need no socket, and it does not follow redirects. */
export class TestClient {
  readonly #application: Application;
  readonly #recorder: Recorder;
  readonly #jar = new CookieJar();

  /** @internal */
  constructor(application: Application, recorder: Recorder) {
    this.#application = application;
    this.#recorder = recorder;
  }

  /** The client's cookies, by name. */
  get cookies(): Record<string, string> {
    return this.#jar.valuesFor();
  }

  get(url: string, options?: TestRequestOptions): Promise<TestResponse> {
    return this.request('GET', url, options);
  }

  post(url: string, options?: TestRequestOptions): Promise<TestResponse> {
    return this.request('POST', url, options);
  }

  put(url: string, options?: TestRequestOptions): Promise<TestResponse> {
    return this.request('PUT', url, options);
  }

  patch(url: string, options?: TestRequestOptions): Promise<TestResponse> {
    return this.request('PATCH', url, options);
  }

  delete(url: string, options?: TestRequestOptions): Promise<TestResponse> {
    return this.request('DELETE', url, options);
  }

  async request(method: string, url: string, options: TestRequestOptions = {}): Promise<TestResponse> {
    const path = pathOf(url);
    const { payload, headers } = hasFile(options.form) ? await multipartOf(options.form!) : contentOf(options);
    const cookies = this.#jar.valuesFor(path);
    const given = Object.entries(options.headers ?? {}).map(([name, value]) => [name.toLowerCase(), value] as const);
    const response = await this.#application.inject({
      method: method as InjectOptions['method'],
      url,
      payload,
      headers: { ...headers, ...Object.fromEntries(given) },
      ...(Object.keys(cookies).length > 0 && { cookies }),
    });
    this.#jar.store(response, path);
    return new TestResponse(response, this.#recorder.of(response.raw.req));
  }
}

function hasFile(form: TestRequestOptions['form']): boolean {
  return Object.values(form ?? {}).some((value) => value instanceof File);
}

async function multipartOf(form: NonNullable<TestRequestOptions['form']>): Promise<Content> {
  const data = new FormData();
  for (const [name, values] of Object.entries(form))
    for (const value of [values].flat()) data.append(name, value instanceof File ? value : String(value));
  const encoded = new Response(data);
  const headers = { 'content-type': encoded.headers.get('content-type')! };
  return { payload: Buffer.from(await encoded.arrayBuffer()), headers };
}

function contentOf({ form, json, body }: TestRequestOptions): Content {
  if (form !== undefined) {
    const payload = stringify(form as ParsedUrlQueryInput);
    return { payload, headers: { 'content-type': 'application/x-www-form-urlencoded' } };
  }
  if (json === undefined) return { payload: body };
  return { payload: JSON.stringify(json), headers: { 'content-type': 'application/json', accept: 'application/json' } };
}
