import { type HttpRequest, type InjectOptions, Server } from '../../http/index.ts';
import type { ApplicationParts } from '../../mvc/internal.ts';

const URL_PARTS = /^(?:(https?):\/\/(?:[^/?#]*@)?([^/?#]*))?([^#]*)/i;

/**
 * Calls `work` with a request that a real server has parsed. It has no cookies and no body. The server never listens,
 * and has none of the application's plugins, because their hooks may be guards. `url` is a path or an absolute URL.
 */
export async function withAcceptedRequest<Result>(
  { limits, services, report }: ApplicationParts,
  { method, url }: { method: string; url: string },
  work: (request: HttpRequest) => Promise<Result>,
): Promise<Result> {
  const [, scheme = 'http', host = 'localhost', target] = URL_PARTS.exec(url)!;
  let result: Promise<Result> | undefined;
  const serve = (request: HttpRequest): void => {
    const end = (): void => void (request.reply.sent || request.reply.send());
    (result = work(request)).then(end, end);
  };
  const server = new Server({ limits, services, report, plugins: [], serve }, { trustProxy: true, logger: undefined });
  try {
    await server.inject({
      method: method as InjectOptions['method'] & string,
      url: target!.startsWith('/') ? target! : `/${target}`,
      headers: { host, 'x-forwarded-proto': scheme.toLowerCase() },
    });
    return await result!;
  } finally {
    await server.close(AbortSignal.abort());
  }
}
