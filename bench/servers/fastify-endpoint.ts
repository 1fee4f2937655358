import Fastify from 'fastify';
import { Article, Articles, NewArticle } from './articles.ts';
import { LOOPBACK, reportTo } from './report.ts';

const articles = new Articles();
const app = Fastify();

app.post('/articles', async (request, reply) => {
  const body = NewArticle.safeParse(request.body);
  if (!body.success) return reply.code(422).send({ errors: body.error.issues });
  reply.code(201);
  return Article.parse(await articles.add(body.data));
});

reportTo(await app.listen(LOOPBACK));
