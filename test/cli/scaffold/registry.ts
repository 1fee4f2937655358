import { once } from 'node:events';
import { execFileSync } from 'node:child_process';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { onTestFinished } from 'vitest';
import { tempFolder } from '../../support/temp-folder.ts';

/** The bytes that `npm pack` would give for a package with only this manifest. */
export function tarballOf(manifest: object): Buffer {
  const folder = tempFolder({ 'package/package.json': JSON.stringify({ version: '1.2.0', ...manifest }) });
  return execFileSync('tar', ['czf', '-', 'package'], { cwd: folder });
}

/** A registry on loopback with these packages. `env` points npm at it, and `requests` has the paths that npm asked for. */
export async function startRegistry(manifests: { name: string; [key: string]: unknown }[], onRequest = () => {}) {
  const requests: string[] = [];
  const tarballs = new Map(manifests.map((manifest) => [`/-/${manifest.name}.tgz`, tarballOf(manifest)]));
  const server = createServer((request, response) => {
    const path = decodeURIComponent(request.url!);
    requests.push(path);
    onRequest();
    const manifest = manifests.find(({ name }) => path === `/${name}`);
    if (manifest === undefined) return response.writeHead(tarballs.has(path) ? 200 : 404).end(tarballs.get(path));
    const release = { version: '1.2.0', ...manifest, dist: { tarball: `${url}/-/${manifest.name}.tgz` } };
    const { name, version } = release;
    response.setHeader('content-type', 'application/json');
    return response.end(JSON.stringify({ name, 'dist-tags': { latest: version }, versions: { [version]: release } }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const npm = { registry: url, cache: tempFolder(), update_notifier: 'false', noproxy: '127.0.0.1' };
  const env = Object.fromEntries(Object.entries(npm).map(([key, value]) => [`npm_config_${key}`, value]));
  return { requests, env };
}
