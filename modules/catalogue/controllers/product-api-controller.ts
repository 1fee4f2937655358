import { AbstractRestfulController, injectable } from 'belfry';
import { endpoint } from 'belfry/api';
import { resource } from 'belfry/auth';
import type { Paged } from 'belfry/db';
import { Input } from 'belfry/input';
import { z } from 'zod';
import { IdParams, PageQuery } from '../../site/field-schemas.ts';
import { ProductChangesJson, ProductJson, PublicProduct } from '../product-schemas.ts';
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
  @endpoint({
    summary: 'List the products, newest first',
    query: PageQuery,
    response: z.array(PublicProduct),
    paged: { links: ['next'] },
  })
  override async getList(): Promise<Paged<Product>> {
    const { page } = await this.input.query(PageQuery);
    return this.products.page(page);
  }

  @resource('public')
  @endpoint({ summary: 'Show a product', params: IdParams, response: PublicProduct })
  override async get(): Promise<Product> {
    return this.products.get(await this.id());
  }

  @endpoint({ summary: 'Add a product', body: ProductJson, response: PublicProduct, status: 201 })
  override async create(): Promise<Product> {
    const product = await this.products.create(await this.input.body(ProductJson));
    this.response.setHeader('location', this.url('api-products', { id: product.id }));
    return product;
  }

  @endpoint({ summary: 'Replace a product', params: IdParams, body: ProductJson, response: PublicProduct })
  override async update(): Promise<Product> {
    return this.products.update(await this.id(), await this.input.body(ProductJson));
  }

  @endpoint({ summary: 'Change some fields', params: IdParams, body: ProductChangesJson, response: PublicProduct })
  override async patch(): Promise<Product> {
    return this.products.update(await this.id(), await this.input.body(ProductChangesJson));
  }

  @endpoint({ summary: 'Delete a product', params: IdParams, status: 204 })
  override async delete(): Promise<void> {
    await this.products.delete(await this.id());
  }

  private async id(): Promise<number> {
    return (await this.input.params(IdParams)).id;
  }
}
