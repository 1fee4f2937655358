import { AbstractRestfulController, injectable } from 'belfry';
import { resource } from 'belfry/auth';
import { Input } from 'belfry/input';
import { IdParams, PageQuery } from '../../site/field-schemas.ts';
import { ProductChangesJson, ProductJson } from '../product-schemas.ts';
import { type Product, Products } from '../services/products.ts';

@injectable()
export class ProductApiController extends AbstractRestfulController {
  constructor(
    private readonly products: Products,
    private readonly input: Input,
  ) {
    super();
  }

  /** Every handler requires an admin, unless it declares its own rule. */
  getResourceId(): string {
    return 'products.manage';
  }

  @resource('public')
  override async getList(): Promise<Product[]> {
    const query = await this.input.query(PageQuery);
    const { products, page, pageCount, total } = await this.products.page(query.page);
    this.response.setHeader('x-total-count', total);
    if (page < pageCount) {
      const next = this.url('api-products', {}, { query: { page: page + 1 } });
      this.response.setHeader('link', `<${next}>; rel="next"`);
    }
    return products;
  }

  @resource('public')
  override async get(): Promise<Product> {
    return this.products.get(await this.id());
  }

  override async create(): Promise<Product> {
    const product = await this.products.create(await this.input.body(ProductJson));
    this.response.status = 201;
    this.response.setHeader('location', this.url('api-products', { id: product.id }));
    return product;
  }

  override async update(): Promise<Product> {
    return this.products.update(await this.id(), await this.input.body(ProductJson));
  }

  override async patch(): Promise<Product> {
    return this.products.update(await this.id(), await this.input.body(ProductChangesJson));
  }

  override async delete(): Promise<void> {
    await this.products.delete(await this.id());
  }

  private async id(): Promise<number> {
    return (await this.input.params(IdParams)).id;
  }
}
