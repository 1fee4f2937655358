import { type Application, type HttpRequest, Inspector, MvcEvent, type RuntimeErrorEvent } from '../../index.ts';
import { isLocalRequest } from './local-request.ts';
import type { Recorder } from './recording/recorder.ts';
import { ERROR_PAGE_POLICY, errorDocument } from './error-page/error-page.ts';
import { failurePage, notFoundPage, type RequestPage } from './error-page/request-pages.ts';

const NAME = 'belfry.dev.error-page';
/** With this query parameter, the application's own error page is sent. */
const OWN_PAGE = '_belfry';
/** A 404 that an action has chosen is not among these. It is a normal page of the application. */
const NOT_FOUND: readonly unknown[] = [
  'error-router-no-match',
  'error-controller-not-found',
  'error-controller-invalid',
  'error-action-not-found',
];

/**
 * Replaces the application's error page with the development one, just before the response is sent. So the
 * application's error listeners run as they do in production. `devtoolsPath` is absent if devtools is not served.
 */
export function attachErrorPage(application: Application, recorder: Recorder, devtoolsPath?: string): void {
  const inspector = application.services.get(Inspector);

  function showErrorPage(e: MvcEvent): Promise<void> | void {
    const { request, response, error } = e;
    if (error === undefined || !wantsPage(request) || /json/i.test(String(response.headers['content-type']))) return;
    if (response.status === 404 && NOT_FOUND.includes(error))
      return notFoundPage(e, inspector).then((page) => write(e, page));
    if (response.status < 500) return;
    const failures = recorder.failuresOf(e);
    if (failures.length > 0) write(e, failurePage(e, failures, inspector));
  }

  /** If a `finish` listener fails, the later ones do not run. */
  function showFailedFinish({ request, params }: RuntimeErrorEvent): void {
    if (request && params.origin === 'finish') void showErrorPage(application.services.get(MvcEvent));
  }

  function write({ request, response }: MvcEvent, { title, body }: RequestPage): void {
    const id = devtoolsPath && recorder.idOf(request);
    response.body = errorDocument(title, body, {
      'This request in devtools': id && `${request.basePath}${devtoolsPath}/requests/${id}`,
      'The page that users see': request.method === 'GET' ? ownPageUrl(request, inspector) : undefined,
    });
    for (const name of ['content-length', 'content-encoding', 'etag']) response.removeHeader(name);
    response.setHeader('content-type', 'text/html; charset=utf-8');
    response.setHeader('content-security-policy', ERROR_PAGE_POLICY);
    response.setHeader('cache-control', 'no-store');
  }

  application.events.attach('finish', showErrorPage, { name: NAME, priority: -9990 });
  application.events.attach('runtime.error', showFailedFinish, { name: NAME, priority: 10002 });
}

/** The URL keeps the query, with its secrets masked. */
function ownPageUrl({ query }: HttpRequest, inspector: Inspector): string {
  const fields = Object.entries(inspector.mask(query) as object).flatMap(([name, values]) =>
    [values].flat().map((value): [string, string] => [name, String(value)]),
  );
  return `?${new URLSearchParams([...fields, [OWN_PAGE, 'off']]).toString()}`;
}

/** The page shows source code, so only a browser on this machine receives it. */
function wantsPage(request: HttpRequest): boolean {
  const isBrowser = request.headers.accept?.includes('text/html') === true && !request.isXmlHttpRequest;
  return isBrowser && isLocalRequest(request) && request.query[OWN_PAGE] !== 'off';
}
