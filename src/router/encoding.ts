const UNRESERVED = /^[\w.~-]*$/;
const SEGMENT_TEXT = /^[\w.~!$&'()*+,:;=@-]*$/;
const SEGMENT_ESCAPES = /%(?:2[46BC]|3[ABD]|40)/g;
const NEVER_SENT_RAW = /[^!-~]+|["<>\\`{}]/g;
const LONE_SURROGATE = /\p{Surrogate}/gu;

/** Like `encodeURIComponent`, but a lone surrogate becomes U+FFFD instead of causing an error. */
export function encodeComponent(text: string): string {
  return UNRESERVED.test(text) ? text : encodeURIComponent(text.replace(LONE_SURROGATE, '\uFFFD'));
}

/** Encodes everything except letters, digits and `-_.~`. */
export function encodeStrictly(text: string): string {
  return encodeComponent(text).replace(/[!'()*]/g, (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`);
}

/** Encodes everything except the characters that RFC 3986 allows in a path segment. */
export function encodeSegment(text: string): string {
  return SEGMENT_TEXT.test(text) ? text : encodeComponent(text).replace(SEGMENT_ESCAPES, decodeURIComponent);
}

/** Encodes a path as a browser does. Existing escapes are not changed. */
export function encodePath(text: string): string {
  return text.replace(NEVER_SENT_RAW, encodeComponent);
}

/** Decodes once. Returns `undefined` if an escape is malformed. */
export function decodeCapture(text: string): string | undefined {
  if (!text.includes('%')) return text;
  try {
    return decodeURIComponent(text);
  } catch {
    return undefined;
  }
}

/** Returns the host in lower case, without the port. */
export function hostnameOf(host: string): string {
  const colon = host.lastIndexOf(':');
  return (colon > host.lastIndexOf(']') ? host.slice(0, colon) : host).toLowerCase();
}
