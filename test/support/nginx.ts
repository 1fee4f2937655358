import { writeFileSync } from 'node:fs';
import { mkdtemp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { pathOf } from './programs.ts';
import { startServer } from './server-process.ts';

/** Starts a real nginx on loopback, until the test ends. `directives` go into its `server` block. */
export async function startNginx(directives: string) {
  const program = pathOf('nginx');
  const folder = await mkdtemp(join(tmpdir(), 'belfry-nginx-'));
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${kind};`);
  const server = await startServer({
    command(port) {
      const http = `access_log off; ${temporary.join(' ')} server { listen 127.0.0.1:${port}; ${directives} }`;
      const main = 'daemon off; master_process off; pid nginx.pid; error_log stderr notice;';
      writeFileSync(join(folder, 'nginx.conf'), `${main} events {} http { ${http} }`);
      return [program, '-p', folder, '-c', 'nginx.conf', '-e', 'stderr'];
    },
    ready: /getrlimit/,
    signal: 'TERM',
    folder,
  });
  onTestFinished(() => server.close());
  return { ...server, url: `http://127.0.0.1:${server.port}` };
}
