import { readFileSync } from 'node:fs';
import { basename, isAbsolute, relative } from 'node:path';
import { isSecretName } from '../../../conventions/index.ts';
import type { Place } from './stack-frames.ts';

const CONTEXT_LINES = 5;
const MAX_LINE = 300;
/** The files with one machine's settings. Any of their values may be a secret. */
const LOCAL_CONFIG = /(?:^|\.)local\.\w+$/;
const ASSIGNED_NAME = /([\w$.-]+)["']?\s*(?::|=(?![=>]))/g;
const STRING = /(["'`])(?:\\.|(?!\1)[^\\])+(?:\1|$)/g;

export type Mask = (text: string) => string;

export interface SourceExcerpt {
  /** `file:line`, from the application's root. */
  readonly label: string;
  readonly line: number;
  readonly lines: readonly (readonly [number: number, text: string])[];
}

export function labelOf({ file, line }: Place, root: string): string {
  const path = isAbsolute(file) ? relative(root, file) : file;
  return `${path.startsWith('..') ? file : path}:${line}`;
}

/** Returns the lines around a place, with secrets masked. It has no lines if the file is local config or unreadable. */
export function excerptAt(place: Place, root: string, mask: Mask): SourceExcerpt {
  const { file, line } = place;
  const all = LOCAL_CONFIG.test(basename(file)) ? [] : withoutSecretValues(linesOf(file), /\.ya?ml$/i.test(file));
  const first = Math.max(1, line - CONTEXT_LINES);
  const lines = all
    .slice(first - 1, line + CONTEXT_LINES)
    .map((text, index) => [first + index, mask(text).slice(0, MAX_LINE)] as const);
  return { label: labelOf(place, root), line, lines };
}

function linesOf(file: string): string[] {
  try {
    return readFileSync(file, 'utf8').trimEnd().split(/\r?\n/);
  } catch {
    return [];
  }
}

/** Masks the text that is assigned to a secret's name. The value may continue on lines that are indented further. */
function withoutSecretValues(lines: readonly string[], isYaml: boolean): string[] {
  const hide = (value: string): string => (isYaml ? value.replace(/\S.*/, '***') : value.replaceAll(STRING, '$1***$1'));
  let secretIndent = Infinity;
  return lines.map((text) => {
    const indent = text.search(/\S/);
    if (indent === -1) return text;
    if (indent > secretIndent || (isYaml && indent === secretIndent && text[indent] === '-')) return hide(text);
    const name = [...text.slice(0, MAX_LINE).matchAll(ASSIGNED_NAME)].find((each) => isSecretName(each[1]!, 'config'));
    // In a script, a line that opens a function is followed by code and not by a value.
    secretIndent = name && (isYaml || /[:=[]\s*$|:\s*\{\s*$/.test(text)) ? indent : Infinity;
    const end = name ? name.index + name[0].length : text.length;
    return text.slice(0, end) + hide(text.slice(end));
  });
}
