import { Scope } from '../../events/internal.ts';
import { HttpRequest, type InjectOptions, Server } from '../../http/index.ts';
import type { Kernel } from '../kernel.ts';
import { RequestContext } from '../lifecycle/request-context.ts';

type FastifyObjects = ConstructorParameters<typeof HttpRequest>;

const URL_PARTS = /^(?:(https?):\/\/(?:[^/?#]*@)?([^/?#]*))?([^#]*)/i;

/**
 * Hands `work` a request with no cookies and no body, as a server has accepted it. That server never listens, and has
 * none of the application's plugins, whose hooks may be guards. `url` is a path or absolute.
 */
export async function withAcceptedRequest<Result>(
  { limits, services, report }: Kernel,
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

/** Runs synchronous work as part of an imagined `GET /`. What it builds is disposed, and what it attaches is dropped. */
export function inImaginedRequest<Result>(kernel: Kernel, work: (scope: Scope) => Result): Result {
  const scope = new Scope(kernel.shared, true);
  scope.subject = new RequestContext(kernel, scope, imaginedRequest());
  try {
    return scope.run(work, scope);
  } finally {
    void scope.run(() => kernel.services.dispose(scope));
    scope.end();
  }
}

function imaginedRequest(): HttpRequest {
  const [host, ip] = ['localhost', '127.0.0.1'];
  const headers = { host };
  const raw = { method: 'GET', url: '/', headers, socket: { remoteAddress: ip } };
  const request = { raw, headers, host, ip, protocol: 'http', id: 'inspection' };
  const reply = { sent: false, raw: { once(): void {} } };
  return new HttpRequest(request as unknown as FastifyObjects[0], reply as unknown as FastifyObjects[1], undefined);
}
