const PASSWORD = /pass(w(?!ordless)|phrase|code)|(^|[^a-z])pass($|[^a-z])|pwd|^_csrf$/i;
/** "secret", but not as the start of an ordinary word such as "secretary". */
const SECRET = /(secret|Secret)(?!ar[iy]|air|ion|ive|ly)|SECRET(?!AR[IY]|AIR|ION|IVE|LY)/;
const OTHER_CREDENTIAL =
  /card[-_]?number|^cv[cv]$|^signature$|token|authorization|cookie|credential|csrf|(?:api|private|access|signing)[-_]?key|^session[-_]?id$/i;
/** In configuration, a `key` is usually a cryptographic key. In a request or a log line, it usually is not. */
const ONLY_IN_CONFIG = /^keys?$|[a-z]Keys?$|[-_.](?:keys?|KEYS?)$|^(?:salt|pepper|dsn)$/;

/** Whether a name suggests a password. A form does not show such a value again, although it keeps a token. */
export function isPasswordName(name: string): boolean {
  return PASSWORD.test(name) || SECRET.test(name);
}

/** Whether a name suggests a value that logs and tools must mask. Pass `'config'` for the name of a setting. */
export function isSecretName(name: string, place?: 'config'): boolean {
  if (isPasswordName(name) || OTHER_CREDENTIAL.test(name) || name.endsWith('Pass')) return true;
  return place === 'config' && ONLY_IN_CONFIG.test(name);
}
