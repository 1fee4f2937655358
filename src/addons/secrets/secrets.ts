import { type Application, BelfryError } from '../../index.ts';
import { readOrCreateSecret } from './secret-file.ts';

const MIN_LENGTH = 32;
const MIN_DIFFERENT_CHARACTERS = 8;
const PLACEHOLDER = /change[-_ ]?(?:me|this)|replace[-_ ]?(?:me|this)|your[-_ ]secret/i;
const GENERATE_HINT =
  `Make one with: node -p "crypto.randomBytes(32).toString('base64url')"\n` +
  'Set it as SESSION_SECRET, the same on every instance.';

/** The application's signing secrets. */
export class Secrets {
  readonly #all: readonly string[] | BelfryError;

  /** An error is thrown when the secrets are first used. */
  constructor(all: readonly string[] | BelfryError) {
    this.#all = all instanceof BelfryError ? all : Object.freeze([...all]);
  }

  /**
   * Never empty. The first secret signs, and all verify. It is a getter so that logging the service reveals no secret.
   */
  get all(): readonly string[] {
    if (this.#all instanceof BelfryError) throw this.#all;
    return this.#all;
  }

  /** Loads the secrets from the config, or else the environment. Outside production, falls back to the data folder. */
  static async of({ config, dataDir }: Application): Promise<Secrets> {
    const configured = toList(config.secrets);
    const [source, values] =
      configured.length > 0
        ? ['the config key "secrets"', configured]
        : ['SESSION_SECRET', toList(process.env.SESSION_SECRET)];
    if (process.env.NODE_ENV === 'production') checkStrength(values, source);
    return new Secrets(values.length > 0 ? values : [await readOrCreateSecret(dataDir)]);
  }
}

function toList(values: string | readonly string[] | undefined): string[] {
  const list = typeof values === 'string' ? values.split(',').map((each) => each.trim()) : (values ?? []);
  return list.filter(Boolean);
}

/** Checks old secrets too, because their signatures are still accepted. */
function checkStrength(secrets: readonly string[], source: string): void {
  if (secrets.length === 0) {
    throw new BelfryError('BELFRY_MISSING_SECRET', 'NODE_ENV is "production", but SESSION_SECRET is not set.', {
      hint: GENERATE_HINT,
    });
  }
  for (const [index, secret] of secrets.entries()) {
    const weakness = weaknessOf(secret);
    if (weakness === undefined) continue;
    const which = secrets.length === 1 ? 'The secret' : `Secret number ${index + 1}`;
    throw new BelfryError('BELFRY_WEAK_SECRET', `${which} in ${source} is too weak for production: it ${weakness}.`, {
      hint: GENERATE_HINT,
    });
  }
}

function weaknessOf(secret: string): string | undefined {
  if (secret.length < MIN_LENGTH) return `has fewer than ${MIN_LENGTH} characters`;
  if (new Set(secret).size < MIN_DIFFERENT_CHARACTERS)
    return `has fewer than ${MIN_DIFFERENT_CHARACTERS} different characters`;
  return PLACEHOLDER.test(secret) ? 'is a placeholder' : undefined;
}
