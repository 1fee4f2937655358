import { AbstractActionController, injectable } from 'belfry';
import { Input } from 'belfry/input';
import { IdParams, PageQuery } from '../../site/field-schemas.ts';
import { Products } from '../services/products.ts';

@injectable()
export class ProductController extends AbstractActionController {
  constructor(
    private readonly products: Products,
    private readonly input: Input,
  ) {
    super();
  }

  getResourceId(): string {
    return 'public';
  }

  async indexAction() {
    const { page } = await this.input.query(PageQuery);
    return this.products.page(page);
  }

  async showAction() {
    const { id } = await this.input.params(IdParams);
    return { product: await this.products.get(id) };
  }
}
