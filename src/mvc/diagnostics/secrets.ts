import { Stream } from 'node:stream';
import { isSecretName } from '../../conventions/index.ts';
import { HttpRequest } from '../../http/index.ts';
import { isUnavailability } from './unavailability.ts';

const URL_PASSWORD = /(\b[a-z][a-z\d+.-]{0,20}:\/\/[^\s:/@]{0,256}:)[^\s/]{1,512}@/gi;
const URL_SECRET_FIELD = /([?&][\w-]{0,40}(?:passw|secret|token|key|signature)[\w-]{0,40}=)[^\s&"']+/gi;
const SECRET_IN_TEXT = /(\bBearer (?=[\w.~+/-]{8})|(?:password|passwd|secret|token)=)[^\s&"']+/gi;
const ACCESS_TOKEN = /(belfry1_)[\da-f]{24}_\w+/g;
const MAX_DEPTH = 8;
/** An event or a database client that is logged by mistake can reference most of the heap. */
const MAX_OBJECTS = 10_000;

export const MASK = '***';

/** A copy that is safe to show: fields with a secret's name, and passwords in URLs, are masked. */
export function withoutSecrets(value: unknown): unknown {
  let objects = 0;
  const copy = (item: unknown, parents: readonly unknown[]): unknown => {
    if (typeof item === 'string') return maskText(item);
    if (typeof item !== 'object' || item === null || item instanceof Date) return item;
    if (parents.length >= MAX_DEPTH || parents.includes(item) || ++objects > MAX_OBJECTS) return '…';
    if (item instanceof URL) return maskText(item.href);
    // These hold a request's query, headers and body as unnamed text.
    if (item instanceof HttpRequest) return { method: item.method, path: item.path };
    if (item instanceof Stream) return item.constructor.name;
    if (ArrayBuffer.isView(item)) return `${item.byteLength} bytes`;
    const path = [...parents, item];
    if (Array.isArray(item)) return item.map((each) => copy(each, path));
    const fields = Object.entries(item instanceof Error ? standardMembers(item, !path.some(isUnavailability)) : item);
    return Object.fromEntries(fields.map(([name, each]) => [name, isSecretName(name) ? MASK : copy(each, path)]));
  };
  return copy(value, []);
}

function maskText(text: string): string {
  return text
    .replaceAll(URL_PASSWORD, `$1${MASK}@`)
    .replaceAll(URL_SECRET_FIELD, `$1${MASK}`)
    .replaceAll(ACCESS_TOKEN, `$1${MASK}`)
    .replaceAll(SECRET_IN_TEXT, `$1${MASK}`);
}

/** Database drivers add whole commands and their arguments to an error, so only the standard members are kept. */
function standardMembers(error: Error, withStack: boolean): object {
  const { name: type, message, stack, cause, code, errors } = error as Error & { code?: unknown; errors?: unknown };
  return {
    type,
    message,
    code,
    stack: withStack ? stack : undefined,
    cause,
    errors: error instanceof AggregateError ? errors : undefined,
  };
}
