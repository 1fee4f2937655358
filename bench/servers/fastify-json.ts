import { AsyncLocalStorage } from 'node:async_hooks';
import Fastify from 'fastify';
import { API_KEY, Products } from './catalogue.ts';
import { LOOPBACK, reportTo } from './report.ts';

const products = new Products();
const app = Fastify();

// Shows what a context for each request costs by itself.
if (process.argv[2] === 'storage') {
  const storage = new AsyncLocalStorage();
  app.addHook('onRequest', (_request, _reply, done) => storage.run({}, done));
}
// Shows the limit for Belfry: Fastify alone, with the requests of each turn of the event loop served in batches of 16.
if (process.argv[2] === 'batches') {
  const waiting: (() => void)[] = [];
  const serveBatch = (): void => waiting.splice(0).forEach((serve) => serve());
  app.addHook('onRequest', (_request, _reply, done) => {
    if (waiting.push(done) === 16) serveBatch();
    else if (waiting.length === 1) setImmediate(serveBatch);
  });
}
app.addHook('onRequest', (request, reply, done) => {
  if (request.headers['x-api-key'] === API_KEY) done();
  else void reply.code(403).send();
});
app.get<{ Params: { id: string } }>('/products/:id', async (request) => await products.find(request.params.id));

reportTo(await app.listen(LOOPBACK));
