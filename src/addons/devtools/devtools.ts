import {
  type Application,
  type EventManager,
  type HttpRequest,
  HttpResponse,
  Inspector,
  type MvcEvent,
  SharedEventManager,
} from '../../index.ts';
import { observeQueries } from '../db/internal.ts';
import { attachErrorPage } from './error-listeners.ts';
import { isLocalRequest } from './local-request.ts';
import { eventsPage, eventTables } from './pages/events.ts';
import { html } from './pages/html.ts';
import { document, ICON, type PageContent } from './pages/layout.ts';
import { MAIL_POLICY, mailPage, mailPreview, mailsPage } from './pages/mail.ts';
import { requestPage } from './pages/request.ts';
import { requestsPage } from './pages/requests.ts';
import { routesPage } from './pages/routes.ts';
import { STYLESHEET } from './pages/stylesheet.ts';
import { MailHistory } from './recording/mail-history.ts';
import { Recorder } from './recording/recorder.ts';

const PATH = '/_belfry';
/** Higher than every guard, so that devtools still works when a guard refuses every request. */
const PRIORITY = 100_000;
const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy':
    "default-src 'none'; style-src 'self'; img-src 'self'; frame-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
  'cross-origin-resource-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
};

const withDevtools = new WeakSet<Application>();
/** What the pages show. */
interface Sources {
  readonly inspector: Inspector;
  readonly recorder: Recorder;
  readonly mails: MailHistory;
}

export function attachDevtools(application: Application): void {
  withDevtools.add(application);
  const inspector = application.services.get(Inspector);
  const recorder = new Recorder(inspector, isDevtoolsRequest);
  application.services.get(SharedEventManager).observe(recorder);
  observeQueries(application, (sql) => recorder.query(sql));
  attachErrorPage(application, recorder, PATH);
  const mails = new MailHistory();
  application.services.get(SharedEventManager).observe(mails);
  // Other requests continue to the router, and get the same response as without devtools.
  const serveDevtools = ({ request }: MvcEvent): Promise<HttpResponse> | undefined =>
    isDevtoolsRequest(request) ? handleRequest(request, { inspector, recorder, mails }) : undefined;
  application.events.attach('route', serveDevtools, { name: 'belfry.devtools', priority: PRIORITY });
}

/** Gives the development error page to an application that does not list devtools. */
export function attachErrorPageAlone(application: Application): void {
  if (withDevtools.has(application)) return;
  const recorder = new Recorder(application.services.get(Inspector), () => false);
  application.services.get(SharedEventManager).observe(recorder);
  attachErrorPage(application, recorder);
}

/** `subject` is an event manager, an object that has one as `events`, or nothing for the whole application. */
export function renderReference(inspector: Inspector, subject: unknown): string {
  const events = (subject as { events?: unknown } | undefined)?.events ?? subject;
  return String(eventTables(inspector.listeners(events as EventManager | undefined)));
}

function isDevtoolsRequest(request: HttpRequest): boolean {
  return (request.path === PATH || request.path.startsWith(`${PATH}/`)) && isLocalRequest(request);
}

async function handleRequest(request: HttpRequest, sources: Sources): Promise<HttpResponse> {
  if (request.method !== 'GET' && request.method !== 'HEAD')
    return new HttpResponse({ status: 405, headers: { allow: 'GET, HEAD' } });
  const path = request.path.slice(PATH.length).replace(/\/$/, '');
  if (path === '/style.css') return respond(200, 'text/css', STYLESHEET);
  if (path === '/icon.svg') return respond(200, 'image/svg+xml', ICON);
  const framed = sources.mails.records.find(({ id }) => path === `/mail/${id}/html`);
  if (framed) return respond(200, 'text/html', mailPreview(framed.mail), { 'content-security-policy': MAIL_POLICY });

  const base = request.basePath + PATH;
  const content = await pageAt(path, { base, query: request.query, ...sources });
  const missing: PageContent = {
    title: 'Not found',
    body: html`<h1>Not found</h1>
      <p class="empty">
        There is no such page. The history holds only the latest requests, and a restart empties it.
      </p>`,
  };
  return respond(content ? 200 : 404, 'text/html', document(content ?? missing, base));
}

async function pageAt(
  path: string,
  context: Sources & { base: string; query: HttpRequest['query'] },
): Promise<PageContent | undefined> {
  const { base, query, inspector, recorder, mails } = context;
  if (path === '') return requestsPage(recorder.history, base);
  if (path === '/events') return eventsPage(inspector.listeners(), String(query.q ?? ''), base);
  if (path === '/routes') return routesPage(await inspector.routes());
  if (path === '/mail') return mailsPage(mails.records, base);
  const mail = mails.records.find(({ id }) => path === `/mail/${id}`);
  if (mail) return mailPage(mail, base);
  const record = recorder.history.find(({ id }) => path === `/requests/${id}`);
  return record && requestPage(record, inspector);
}

function respond(status: number, type: string, body: string, headers: Record<string, string> = {}): HttpResponse {
  return new HttpResponse({
    status,
    headers: { ...HEADERS, ...headers, 'content-type': `${type}; charset=utf-8` },
    body,
  });
}
