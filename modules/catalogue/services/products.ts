import { Application, HttpError, injectable } from 'belfry';
import { Database, type Paged } from 'belfry/db';
import type { Generated } from 'kysely';
import { z } from 'zod';

export interface ProductData {
  name: string;
  description: string;
  priceCents: number;
  stock: number;
}

export interface Product extends ProductData {
  id: number;
}

declare module 'belfry/db' {
  interface Tables {
    products: ProductData & { id: Generated<number> };
  }
}

/** The params of `product.stockChanged`. */
export const StockChanged = z.object({ productId: z.number(), stock: z.number() });

declare module 'belfry' {
  interface ApplicationEvents {
    'product.stockChanged': z.infer<typeof StockChanged>;
  }
}

const PAGE_SIZE = 12;

/** The table of products. An unknown id is a 404. */
@injectable()
export class Products {
  constructor(
    private readonly db: Database,
    private readonly application: Application,
  ) {}

  /** Returns one page of products, newest first. A page number past the end returns the last page. */
  page(page: number): Promise<Paged<Product>> {
    const newestFirst = this.db.selectFrom('products').selectAll().orderBy('id', 'desc');
    return this.db.paginate(newestFirst, { page, size: PAGE_SIZE }, { pastEnd: 'last' });
  }

  get(id: number): Promise<Product> {
    return this.db.selectFrom('products').selectAll().where('id', '=', id).executeTakeFirstOrThrow(notFound);
  }

  /** Returns the products with these ids. Ids that no longer exist are skipped. */
  async findAll(ids: readonly number[]): Promise<Product[]> {
    if (ids.length === 0) return [];
    return this.db.selectFrom('products').selectAll().where('id', 'in', ids).orderBy('id').execute();
  }

  create(data: ProductData): Promise<Product> {
    return this.db.insertInto('products').values(data).returningAll().executeTakeFirstOrThrow();
  }

  /** Writes only the fields that are given. */
  async update(id: number, changes: Partial<ProductData>): Promise<Product> {
    if (Object.keys(changes).length === 0) return this.get(id);
    const product = await this.db
      .updateTable('products')
      .set(changes)
      .where('id', '=', id)
      .returningAll()
      .executeTakeFirstOrThrow(notFound);
    if (changes.stock !== undefined)
      await this.application.events.trigger('product.stockChanged', this, { productId: id, stock: product.stock });
    return product;
  }

  delete(id: number): Promise<Product> {
    return this.db.deleteFrom('products').where('id', '=', id).returningAll().executeTakeFirstOrThrow(notFound);
  }
}

function notFound(): HttpError {
  return new HttpError(404, 'There is no such product.');
}
