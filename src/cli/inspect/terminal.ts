import { applyStyle, hasColour, type Style } from '../output/terminal.ts';

const GAP = 2;
/** A column does not grow for a cell that is longer than this. */
const WIDEST_COLUMN = 48;

export type { Style };
export type Cell = string | readonly [text: string, style: Style | undefined];

/** One row of a table. Its `notes` go below it. */
export interface Row {
  readonly cells: readonly Cell[];
  readonly notes?: readonly Cell[];
}

/**
 * Formats text for the width and the colour support of an output stream. A pipe gets no colour, and its rows are not
 * wrapped.
 */
export class Terminal {
  readonly width: number;
  readonly #isColoured: boolean;

  constructor(width: number, isColoured: boolean) {
    this.width = width;
    this.#isColoured = isColoured;
  }

  static of(stream: NodeJS.WriteStream): Terminal {
    return new Terminal(stream.columns || Number(process.env.COLUMNS) || Infinity, hasColour(stream));
  }

  /** Styles a cell. Control characters are escaped, so that a name or a value cannot send commands to the terminal. */
  paint(cell: Cell): string {
    const text = textOf(cell);
    const style = typeof cell === 'string' ? undefined : cell[1];
    return this.#isColoured && style && text.trim() ? applyStyle(style, text) : text;
  }

  /** Wraps text at spaces. */
  wrap(cell: Cell, indent: number = 0): string[] {
    const [text, style] = typeof cell === 'string' ? [cell, undefined] : cell;
    const lines: string[] = [];
    for (const paragraph of text.split('\n')) {
      let line = '';
      for (const word of paragraph.split(' ')) {
        if (line !== '' && indent + line.length + word.length >= this.width) {
          lines.push(line);
          line = word;
        } else line += line === '' ? word : ` ${word}`;
      }
      lines.push(line);
    }
    return lines.map((line) => ' '.repeat(indent) + this.paint([line, style]));
  }

  /**
   * Aligns rows in columns. A plain string becomes a line of its own. Nothing is truncated: a cell that does not fit
   * moves to the next line. Such cells, and notes, are indented under the column at the index `indentColumn`.
   */
  table(rows: readonly (Row | string)[], indentColumn: number = 0): string[] {
    const widths: number[] = [];
    for (const row of rows) {
      for (const [column, cell] of typeof row === 'string' ? [] : row.cells.entries()) {
        const { length } = textOf(cell);
        widths[column] = Math.max(widths[column] ?? 0, length > WIDEST_COLUMN ? 0 : length);
      }
    }
    const starts = widths.map((_, column) =>
      widths.slice(0, column).reduce((sum, width) => sum + (width > 0 ? width + GAP : 0), 0),
    );
    return rows.flatMap((row) => (typeof row === 'string' ? row : this.#row(row, starts, indentColumn)));
  }

  /** Whether every row fits on one line. */
  fits(rows: readonly (Row | string)[]): boolean {
    const bare = rows.flatMap((row) => (typeof row === 'string' ? [] : [{ cells: row.cells }]));
    return this.table(bare).length === bare.length;
  }

  #row({ cells, notes = [] }: Row, starts: readonly number[], indentColumn: number): string[] {
    const indent = starts[indentColumn]! + textOf(cells[indentColumn]!).search(/\S|$/) + GAP;
    const lines = [''];
    let used = 0;
    for (const [column, cell] of cells.entries()) {
      const { length } = textOf(cell);
      if (length === 0) continue;
      let start = Math.max(lines.length > 1 ? 0 : starts[column]!, used === 0 ? 0 : used + GAP);
      if (column > indentColumn && start + length > this.width) {
        lines.push('');
        [used, start] = [0, indent];
      }
      lines[lines.length - 1] += ' '.repeat(start - used) + this.paint(cell);
      used = start + length;
    }
    return [...lines, ...notes.flatMap((note) => this.wrap(note, indent))];
  }
}

function textOf(cell: Cell): string {
  const text = typeof cell === 'string' ? cell : cell[0];
  return text.replaceAll(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);
}
