const SECRET_NAME =
  /passw|passphrase|pwd|(?:^|[-_])pass$|card[-_]?number|^cv[cv]$|secret|token|authorization|cookie|credential|csrf|(?:api|private|access|signing)[-_]?key|^session[-_]?id$/i;
/** In configuration, a `key` is usually a cryptographic key. In a request or a log line, it usually is not. */
const ONLY_IN_CONFIG = /^keys?$|[a-z]Keys?$|[-_.](?:keys?|KEYS?)$|\.(?:pass|PASS)$|^(?:salt|pepper|dsn)$/;

/** Whether the name of a field suggests that its value is a secret. Pass `'config'` for the name of a setting. */
export function isSecretName(name: string, place?: 'config'): boolean {
  return SECRET_NAME.test(name) || name.endsWith('Pass') || (place === 'config' && ONLY_IN_CONFIG.test(name));
}
