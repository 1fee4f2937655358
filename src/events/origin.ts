import { isAbsolute, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isBelfryCode, unbundled } from '../errors/index.ts';

/** The module, file or aggregate that registers something. */
export interface Author {
  readonly module?: string | undefined;
  /** A config file, or a description of another source, such as the application's options. */
  readonly file?: string | undefined;
  /** The aggregate that is attaching. Its anonymous listeners take its name. */
  readonly aggregate?: string | undefined;
  /** What the tools say about an entry whose kind a module owns. */
  readonly note?: string | undefined;
}

export interface CodeLocation {
  readonly file: string;
  readonly line: number;
}

/** Where a registration came from. The stack trace is parsed only when the location is needed. */
export class Origin {
  static readonly belfry: Origin = new Origin({ module: 'belfry' });

  readonly author: Author;
  #trace: { stack?: unknown } | undefined;
  #location: CodeLocation | undefined;

  constructor(author: Author) {
    this.author = author;
  }

  /** Returns the origin of the code that is calling Belfry. */
  static ofCaller(author: Author = {}): Origin {
    const origin = new Origin(author);
    origin.#trace = {};
    Error.captureStackTrace(origin.#trace);
    return origin;
  }

  get location(): CodeLocation | undefined {
    if (this.#trace !== undefined) {
      this.#location = firstCaller(String(this.#trace.stack));
      this.#trace = undefined;
    }
    return this.#location;
  }

  toString(): string {
    if (this === Origin.belfry) return 'belfry';
    const { module, file } = this.author;
    const place = this.location ? `${shortPath(this.location.file)}:${this.location.line}` : file;
    return [module && `module ${module}`, place].filter(Boolean).join(', ') || 'unknown';
  }
}

function firstCaller(stack: string): CodeLocation | undefined {
  for (const frame of stack.split('\n')) {
    const [, place, line, column] = /^\s*at (?:async )?(?:[^(]* \()?(.+):(\d+):(\d+)\)?$/.exec(frame) ?? [];
    if (place === undefined) continue;
    const file = place.startsWith('file://') ? fileURLToPath(place) : place;
    const isCore = isBelfryCode(file) && !isBelfryCode(file, 'addons');
    if (isAbsolute(file) && !isCore) return unbundled(file, Number(line), Number(column));
  }
  return undefined;
}

function shortPath(file: string): string {
  const inside = relative(process.cwd(), file);
  return inside.startsWith('..') ? file : inside;
}
