export const BROWSER = { accept: 'text/html,application/xhtml+xml,*/*;q=0.8' };

/** The text that a browser would show, on one line. */
export const textOf = (page) =>
  page
    .replaceAll(/<style>[^]*?<\/style>|<[^>]*>/g, ' ')
    .replaceAll(/&#(\d+);/g, (_, code) => String.fromCharCode(code))
    .replaceAll(/\s+/g, ' ');
