import { z } from 'zod';
import { longText, wholeNumber } from '../site/field-schemas.ts';

const MAX_PRICE_CENTS = 99_999_999;
const MAX_STOCK = 1_000_000;

const name = z
  .string('Enter a name.')
  .trim()
  .min(1, 'Enter a name.')
  .max(120, 'Use at most 120 characters.')
  .regex(/^\P{Cc}*$/u, 'A name is one line of text.')
  .meta({ examples: ['Hand bell'] });
const description = longText(2000);
const priceCents = z.int().min(0).max(MAX_PRICE_CENTS);
const stock = z.int().min(0).max(MAX_STOCK);

/** What the API sends. A column that is added to the table stays private until it is listed here. */
export const PublicProduct = z
  .object({ id: z.int(), name: z.string(), description: z.string(), priceCents: z.int(), stock: z.int() })
  .meta({ id: 'Product', examples: [{ id: 1, name: 'Hand bell', description: 'Brass.', priceCents: 1999, stock: 4 }] });

/** The body of POST and PUT. */
export const ProductJson = z.object({
  name,
  description: description.default(''),
  priceCents,
  stock: stock.default(0),
});

/** The body of PATCH. */
export const ProductChangesJson = z.object({ name, description, priceCents, stock }).partial();

export const ProductForm = z
  .object({
    name,
    description: description.default(''),
    price: z
      .string('Enter a price.')
      .trim()
      .regex(/^\d{1,6}([.,]\d\d?)?$/, 'Enter a price such as 12.50.'),
    stock: wholeNumber(0, MAX_STOCK),
    /** What the stock was when the form was opened. */
    stockShown: wholeNumber(0, MAX_STOCK).optional(),
  })
  .transform(({ price, ...rest }) => ({ ...rest, priceCents: toCents(price) }));

/** Converts the digits as text, because `19.99 * 100` is not exactly 1999. */
function toCents(price: string): number {
  const [euros, cents = ''] = price.split(/[.,]/);
  return Number(euros + cents.padEnd(2, '0'));
}
