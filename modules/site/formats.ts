const EUROS = new Intl.NumberFormat('en-GB', { style: 'currency', currency: 'EUR' });
const DATES = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeZone: 'UTC' });

/** Formats an amount for display. Everywhere else, money is a whole number of cents. */
export function formatMoney(cents: number): string {
  return EUROS.format(cents / 100);
}

export function formatDate(isoTime: string): string {
  return DATES.format(new Date(isoTime));
}
