/** The view helpers of Belfry's own add-ons, so that an error can name the add-on that is missing. */
const ADDON_HELPERS = {
  'belfry/i18n': ['t', 'tHtml', 'formatNumber', 'formatMoney', 'formatDate', 'locale'],
  'belfry/input': ['field', 'formError'],
  'belfry/security': ['csrfField'],
};

/** Returns a hint if a template has failed on the name of such a helper. */
export function missingAddonHint(error: unknown): string | undefined {
  const name = error instanceof ReferenceError ? /^(\w+) is not defined$/.exec(error.message)?.[1] : undefined;
  const [addon] = Object.entries(ADDON_HELPERS).find(([, names]) => names.includes(name!)) ?? [];
  return addon && `For the helper ${name}(), add '${addon}' to the modules.`;
}
