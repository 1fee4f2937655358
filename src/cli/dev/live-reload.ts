import type { IncomingMessage, ServerResponse } from 'node:http';

const SCRIPT_PATH = '/_belfry/reload.js';
const STREAM_PATH = '/_belfry/reload';

/**
 * The browser's side. It is a file on the application's origin, so the default content security policy allows it. A
 * hidden tab closes its stream, because a browser opens only six connections to one host.
 */
const SCRIPT = `(() => {
  const shown = new URL(document.currentScript.src).searchParams.get('version');
  let stream;
  const onVersion = ({ data }) => {
    // A page from the browser's cache keeps its old version. It is reloaded only once.
    const attempt = shown + ' ' + data + ' ' + location.href;
    if (data === shown || sessionStorage.getItem('belfry.reload') === attempt) return;
    sessionStorage.setItem('belfry.reload', attempt);
    location.reload();
  };
  const connect = () => {
    stream?.close();
    if (document.hidden) return;
    stream = new EventSource(location.origin + '${STREAM_PATH}');
    stream.onmessage = onVersion;
  };
  document.addEventListener('visibilitychange', connect);
  addEventListener('pagehide', () => stream?.close());
  addEventListener('pageshow', (event) => event.persisted && connect());
  connect();
})();
`;

/**
 * Makes open pages reload after a change. Each page knows the version of the application that rendered it, and a stream
 * of server-sent events tells it the current version. After a restart, the browser reconnects by itself.
 */
export class LiveReload {
  readonly #streams = new Set<ServerResponse>();
  #version = '';

  setVersion(version: string): void {
    this.#version = version;
    for (const stream of this.#streams) stream.write(`data: ${version}\n\n`);
  }

  /** Serves the script and the stream. Returns `false` for any other request. */
  handle({ url = '' }: IncomingMessage, response: ServerResponse): boolean {
    const [path] = url.split('?', 1);
    if (path !== SCRIPT_PATH && path !== STREAM_PATH) return false;
    const type = path === SCRIPT_PATH ? 'text/javascript' : 'text/event-stream';
    response.writeHead(200, { 'content-type': `${type}; charset=utf-8`, 'cache-control': 'no-store' });
    if (path === SCRIPT_PATH) {
      response.end(SCRIPT);
    } else {
      response.write(`retry: 300\ndata: ${this.#version}\n\n`);
      this.#streams.add(response.once('close', () => this.#streams.delete(response)));
    }
    return true;
  }

  /**
   * Returns the HTML with the script. A fragment is returned unchanged. So is the response to a form, because reloading
   * it would send the form again.
   */
  addScript(html: string, method: string | undefined): string {
    if (method !== 'GET' && method !== 'HEAD') return html;
    const bodyEnd = [...html.matchAll(/<\/body\s*>/gi)].at(-1)?.index;
    if (bodyEnd === undefined && !/^\s*<(?:!doctype|html)\b/i.test(html)) return html;
    const at = bodyEnd ?? html.length;
    return `${html.slice(0, at)}<script src="${SCRIPT_PATH}?version=${this.#version}" async></script>${html.slice(at)}`;
  }
}
