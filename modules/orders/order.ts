import { z } from 'zod';

/** The name and the price are copies, so that a later change to the product leaves the order as it was. */
const OrderLine = z.object({ productId: z.number(), name: z.string(), priceCents: z.number(), quantity: z.number() });
export type OrderLine = z.infer<typeof OrderLine>;

const Order = z.object({
  id: z.number(),
  userId: z.number(),
  /** A cart becomes at most one order. */
  cartId: z.string(),
  totalCents: z.number(),
  note: z.string(),
  /** In ISO 8601. */
  placedAt: z.string(),
  lines: z.array(OrderLine),
});
export type Order = z.infer<typeof Order>;

/** The params of `order.placed`. They are plain data, so that they can be stored for a queued listener. */
export const OrderPlaced = z.object({
  order: Order,
  email: z.string(),
  /** The default is the payment provider's first method. */
  paymentMethod: z.string().optional(),
});
export type OrderPlaced = z.infer<typeof OrderPlaced>;

declare module 'belfry' {
  interface ApplicationEvents {
    /**
     * Triggered inside the order's transaction. If a listener throws, the order is rolled back. The message of an
     * `HttpError` with a status below 500 is shown on the checkout page.
     */
    'order.placed': OrderPlaced;
  }
}

export function totalOf(lines: readonly OrderLine[]): number {
  return lines.reduce((sum, { priceCents, quantity }) => sum + priceCents * quantity, 0);
}
