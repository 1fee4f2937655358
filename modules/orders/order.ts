/** The name and the price are copies, so that a later change to the product leaves the order as it was. */
export interface OrderLine {
  productId: number;
  name: string;
  priceCents: number;
  quantity: number;
}

export interface Order {
  id: number;
  userId: number;
  /** A cart becomes at most one order. */
  cartId: string;
  totalCents: number;
  note: string;
  /** In ISO 8601. */
  placedAt: string;
  lines: OrderLine[];
}

/** The params of `order.placed`. They are plain data, so that they can be stored for a queued listener. */
export interface OrderPlaced {
  order: Order;
  email: string;
  /** The default is the payment provider's first method. */
  paymentMethod?: string;
}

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
