import { AbstractActionController, type HttpResponse, injectable } from 'belfry';
import { Translator } from 'belfry/i18n';
import { Input } from 'belfry/input';
import { Session } from 'belfry/session';
import { IdParams, PageQuery } from '../../site/field-schemas.ts';
import { ProductForm } from '../product-schemas.ts';
import { type Product, Products } from '../services/products.ts';

@injectable()
export class ProductAdminController extends AbstractActionController {
  constructor(
    private readonly products: Products,
    private readonly input: Input,
    private readonly session: Session,
    private readonly translator: Translator,
  ) {
    super();
  }

  getResourceId(): string {
    return 'products.manage';
  }

  async indexAction() {
    const { page } = await this.input.query(PageQuery);
    return this.products.page(page);
  }

  async newAction() {
    const form = await this.input.form(ProductForm);
    if (!form.valid) return { form };

    const { name, description, priceCents, stock } = form.data;
    await this.products.create({ name, description, priceCents, stock });
    return this.done(this.translator.t('catalogue.admin.created', { name }));
  }

  async editAction() {
    const product = await this.product();
    const initial = { ...product, price: (product.priceCents / 100).toFixed(2) };
    const form = await this.input.form(ProductForm, { initial });
    if (!form.valid) return { form, product };

    // Write the stock only if the admin changed it. Otherwise saving would undo the sales made while the form was open.
    const { stock, stockShown, ...changes } = form.data;
    await this.products.update(product.id, stock === stockShown ? changes : { ...changes, stock });
    return this.done(this.translator.t('catalogue.admin.saved', { name: changes.name }));
  }

  async deleteAction() {
    const product = await this.product();
    if (this.request.method !== 'POST') return { product };

    await this.products.delete(product.id);
    return this.done(this.translator.t('catalogue.admin.deleted', { name: product.name }));
  }

  private async product(): Promise<Product> {
    const { id } = await this.input.params(IdParams);
    return this.products.get(id);
  }

  private async done(message: string): Promise<HttpResponse> {
    await this.session.flash(message, 'success');
    return this.redirect('admin-products');
  }
}
