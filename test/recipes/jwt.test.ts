import { once } from 'node:events';
import { createServer } from 'node:http';
import { AbstractActionController } from 'belfry';
import { AuthModule } from 'belfry/auth';
import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose';
import { expect, it, onTestFinished, vi } from 'vitest';
import { describeRecipe, moduleWith } from './recipe.ts';

class ReportController extends AbstractActionController {
  getResourceId() {
    return 'reports';
  }

  indexAction() {
    return 'report';
  }
}

const MODULES = [AuthModule, moduleWith('reports', { reports: ReportController })];

/** Serves a public key on loopback, and signs tokens with its private key. */
async function startIssuer() {
  const { publicKey, privateKey } = await generateKeyPair('ES256');
  const keys = JSON.stringify({ keys: [await exportJWK(publicKey)] });
  const server = createServer((_, response) => response.writeHead(issuer.status).end(keys)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  vi.stubEnv('JWT_KEYS_URL', `http://127.0.0.1:${server.address().port}/keys`);
  vi.stubEnv('JWT_ISSUER', 'login');
  vi.stubEnv('JWT_AUDIENCE', 'api');
  const claims = { iss: 'login', aud: 'api', sub: 'ada', roles: ['admin'], exp: Math.floor(Date.now() / 1000) + 600 };
  const sign = (changes = {}, key = privateKey, alg = 'ES256') =>
    new SignJWT({ ...claims, ...changes }).setProtectedHeader({ alg }).sign(key);
  const issuer = { status: 200, claims, sign };
  return issuer;
}

const send = (app, token) => app.post('/reports/index', { headers: { authorization: `Bearer ${token}` } });

describeRecipe('Accept JWTs from another issuer', (cook) => {
  it('takes the user and the roles from a good token, and answers every other with 401', async () => {
    const { sign, claims } = await startIssuer();
    const app = await cook().boot({ modules: MODULES });
    expect((await send(app, await sign())).body).toBe('report');
    expect((await send(app, await sign({ roles: undefined }))).status).toBe(403);

    const [otherKey, rsaKey] = await Promise.all([generateKeyPair('ES256'), generateKeyPair('RS256')]);
    const bad = await Promise.all([
      ...[{ exp: 1 }, { exp: undefined }, { sub: undefined }, { iss: 'other' }, { aud: 'other' }].map((c) => sign(c)),
      sign({}, otherKey.privateKey),
      sign({}, rsaKey.privateKey, 'RS256'),
      sign({}, new Uint8Array(32), 'HS256'),
    ]);
    for (const token of [...bad, new UnsecuredJWT(claims).encode(), 'a.b.c', 'opaque']) {
      const { status, headers } = await send(app, token);
      expect([status, headers['www-authenticate']]).toEqual([401, 'Bearer error="invalid_token"']);
    }
  });

  it('answers 503 while the keys cannot be fetched', async () => {
    const issuer = await startIssuer();
    const app = await cook().boot({ modules: MODULES });
    const statuses = [];
    for (issuer.status of [500, 200]) statuses.push((await send(app, await issuer.sign())).status);
    expect(statuses).toEqual([503, 200]);
  });

  it('does not boot without an audience', async () => {
    await startIssuer();
    vi.stubEnv('JWT_AUDIENCE', '');
    await expect(cook().boot({ modules: MODULES })).rejects.toThrow('Set the variable JWT_AUDIENCE');
  });
});
