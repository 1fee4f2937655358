/** A place in a file. Both numbers start at 1. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

/** Generated code that knows, for each of its positions, which place in the source text it came from. */
export class MappedCode {
  #text = '';
  readonly #source: string;
  readonly #pieces: { start: number; sourceOffset: number; isCopy: boolean }[] = [];

  constructor(source: string) {
    this.#source = source;
  }

  get text(): string {
    return this.#text;
  }

  /** Adds code that the source does not have. An error in it is reported at `sourceOffset`. */
  add(code: string, sourceOffset: number = this.#pieces.at(-1)?.sourceOffset ?? 0): void {
    this.#pieces.push({ start: this.#text.length, sourceOffset, isCopy: false });
    this.#text += code;
  }

  /** Adds the source text between two offsets. */
  copy(from: number, to: number): void {
    this.#pieces.push({ start: this.#text.length, sourceOffset: from, isCopy: true });
    this.#text += this.#source.slice(from, to);
  }

  sourcePosition({ line, column }: Position): Position {
    const linesBefore = this.#text.split(/\n|\u2028|\u2029/, line - 1);
    const offset = linesBefore.reduce((sum, each) => sum + each.length + 1, 0) + column - 1;
    const { start, sourceOffset, isCopy } = this.#pieces.findLast((piece) => piece.start <= offset)!;
    return positionAt(this.#source, sourceOffset + (isCopy ? offset - start : 0));
  }
}

export function positionAt(text: string, offset: number): Position {
  const lines = text.slice(0, offset).split('\n');
  return { line: lines.length, column: lines.at(-1)!.length + 1 };
}
