/** The characters that one regular-expression atom, such as `[^/]` or `\d`, accepts. */
export class CharSet {
  /** A cache. Its keys come from route definitions and never from a request, so its size is bounded. */
  static readonly #known = new Map<string, CharSet>();
  readonly #ascii = new Uint8Array(128);
  readonly #regex: RegExp;

  static of(source: string): CharSet {
    let set = CharSet.#known.get(source);
    if (!set) CharSet.#known.set(source, (set = new CharSet(source)));
    return set;
  }

  private constructor(source: string) {
    this.#regex = new RegExp(`^${source}$`);
    for (let code = 0; code < 128; code++) this.#ascii[code] = Number(this.#regex.test(String.fromCharCode(code)));
  }

  has(code: number): boolean {
    return code < 128 ? this.#ascii[code] === 1 : this.#regex.test(String.fromCharCode(code));
  }
}
