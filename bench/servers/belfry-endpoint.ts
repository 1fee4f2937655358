import { AbstractRestfulController, Application, type Config, injectable, route } from 'belfry';
import { endpoint } from 'belfry/api';
import { Input } from 'belfry/input';
import { Article, Articles, NewArticle } from './articles.ts';
import { LOOPBACK, reportTo } from './report.ts';

@injectable()
class ArticleController extends AbstractRestfulController {
  constructor(
    private readonly articles: Articles,
    private readonly input: Input,
  ) {
    super();
  }

  @endpoint({ body: NewArticle, response: Article, status: 201 })
  override async create() {
    return this.articles.add(await this.input.body(NewArticle));
  }
}

const config: Config = {
  router: { routes: { articles: route.rest('/articles', ArticleController) } },
  serviceManager: { providers: [Articles] },
};
const app = await Application.init({
  strict: true,
  modules: ['belfry/api', { name: 'blog', getConfig: () => config }],
});
reportTo(await app.listen(LOOPBACK));
