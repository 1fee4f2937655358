import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import cookie from '@fastify/cookie';
import csrf from '@fastify/csrf-protection';
import helmet from '@fastify/helmet';
import Fastify from 'fastify';
import { PUBLIC_FOLDER } from './public-folder.ts';
import { LOOPBACK, reportTo } from './report.ts';

const css = readFileSync(join(PUBLIC_FOLDER, 'shop.css'));
const app = Fastify();

await app.register(cookie);
await app.register(csrf);
await app.register(helmet);
app.get('/shop.css', (_request, reply) => void reply.type('text/css; charset=utf-8').send(css));

reportTo(await app.listen(LOOPBACK));
