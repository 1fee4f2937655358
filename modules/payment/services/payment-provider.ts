import { HttpError } from 'belfry';

/** The token of the shop's `PaymentProvider`. Provide another class under it to take real money. */
export const PAYMENT_PROVIDER = 'payment.provider';

export interface Charge {
  amountCents: number;
  /** What the customer chose: one of the provider's `methods`, unless the form was tampered with. */
  method: string;
  /** For the provider's statement, such as `Order 17`. */
  description: string;
}

export interface PaymentProvider {
  /** Shown on the checkout page. */
  readonly notice: string;
  /** The payment methods, each with its label. The first is preselected. */
  readonly methods: Readonly<Record<string, string>>;
  /** Charges the customer and returns the charge's id, or throws `PaymentDeclined`. */
  charge(charge: Charge): Promise<string>;
  /** Refunds a charge in full. */
  refund(chargeId: string): Promise<void>;
}

export class PaymentDeclined extends HttpError {
  constructor() {
    super(402, 'The payment was declined, and nothing was charged. Try another way to pay.');
  }
}
