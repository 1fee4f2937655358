import { BelfryError } from '../../../index.ts';

/** scrypt's parameters. `ln` is the base-2 logarithm of N. */
export interface Cost {
  readonly ln: number;
  readonly r: number;
  readonly p: number;
}

export interface PasswordHash extends Cost {
  readonly salt: Buffer;
  readonly key: Buffer;
}

/** Version 1 is scrypt of the password's NFKC form in UTF-8, with a salt and a key of at least 16 bytes each. */
const FORMAT = /^\$scrypt\$v=1\$ln=([1-9]\d?),r=([1-9]\d?),p=([1-9]\d?)\$([A-Za-z\d+/]{22,86})\$([A-Za-z\d+/]{22,86})$/;
/** The memory limit for one hash, so that a damaged hash cannot make the process use all memory. */
const MAX_MEMORY_BYTES = 2 ** 30;

export function memoryOf({ ln, r }: Cost): number {
  return 128 * 2 ** ln * r;
}

/** Formats a hash in the style of the PHC string format. */
export function formatHash({ ln, r, p, salt, key }: PasswordHash): string {
  const base64 = (bytes: Buffer): string => bytes.toString('base64').replaceAll('=', '');
  return `$scrypt$v=1$ln=${ln},r=${r},p=${p}$${base64(salt)}$${base64(key)}`;
}

export function parseHash(text: string): PasswordHash {
  const [, ln, r, p, salt, key] = FORMAT.exec(text) ?? [];
  const cost = { ln: Number(ln), r: Number(r), p: Number(p) };
  if (salt && key && memoryOf(cost) <= MAX_MEMORY_BYTES)
    return { ...cost, salt: Buffer.from(salt, 'base64'), key: Buffer.from(key, 'base64') };
  throw new BelfryError('BELFRY_INVALID_PASSWORD_HASH', 'The stored password hash is in no format that Belfry knows.', {
    hint: 'The arguments are verify(password, hash). Check too that the column has not cut the hash short.',
  });
}
