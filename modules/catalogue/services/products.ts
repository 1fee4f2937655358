import { Application, HttpError, injectable } from 'belfry';
import { Database } from 'belfry/db';
import type { Generated } from 'kysely';

export interface ProductData {
  name: string;
  description: string;
  priceCents: number;
  stock: number;
}

export interface Product extends ProductData {
  id: number;
}

export interface ProductPage {
  products: Product[];
  page: number;
  pageCount: number;
  total: number;
}

declare module 'belfry/db' {
  interface Tables {
    products: ProductData & { id: Generated<number> };
  }
}

declare module 'belfry' {
  interface ApplicationEvents {
    'product.stockChanged': { productId: number; stock: number };
  }
}

const PAGE_SIZE = 12;

/** The table of products. An unknown id is a 404. */
@injectable()
export class Products {
  constructor(private readonly db: Database, private readonly application: Application) {}

  /** Returns one page of products, newest first. A page number past the end returns the last page. */
  async page(wanted: number): Promise<ProductPage> {
    const all = this.db.selectFrom('products');
    const { total } = await all.select(this.db.fn.countAll<number>().as('total')).executeTakeFirstOrThrow();
    const pageCount = Math.max(1, Math.ceil(total / PAGE_SIZE));
    const page = Math.min(wanted, pageCount);
    const products = await all
      .selectAll()
      .orderBy('id', 'desc')
      .limit(PAGE_SIZE)
      .offset((page - 1) * PAGE_SIZE)
      .execute();
    return { products, page, pageCount, total };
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
