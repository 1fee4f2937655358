import { HttpRequest } from '../../http/index.ts';
import type { ServiceScope } from '../../services/index.ts';
import { RequestScope } from '../model/request-scope.ts';
import type { ApplicationParts } from './parts.ts';

type FastifyObjects = ConstructorParameters<typeof HttpRequest>;

/**
 * Runs synchronous work inside a fake `GET /` request. Afterwards its services are disposed and its listeners are
 * removed.
 */
export function inFakeRequest<Result>(parts: ApplicationParts, work: (scope: ServiceScope) => Result): Result {
  const scope = new RequestScope(parts.shared, parts.environment, fakeRequest());
  try {
    return scope.run(work, scope);
  } finally {
    void scope.run(() => parts.services.dispose(scope));
    scope.end();
  }
}

function fakeRequest(): HttpRequest {
  const [host, ip] = ['localhost', '127.0.0.1'];
  const headers = { host };
  const raw = { method: 'GET', url: '/', headers, socket: { remoteAddress: ip } };
  const request = { raw, headers, host, ip, protocol: 'http', id: 'inspection' };
  const reply = { sent: false, raw: { once(): void {} } };
  return new HttpRequest(request as unknown as FastifyObjects[0], reply as unknown as FastifyObjects[1], undefined);
}
