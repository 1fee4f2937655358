/** The ANSI codes that switch each style on and off. */
const STYLES = {
  bold: [1, 22],
  dim: [2, 22],
  red: [31, 39],
  green: [32, 39],
  yellow: [33, 39],
  cyan: [36, 39],
} as const;

export type Style = keyof typeof STYLES;

export function hasColour(stream: NodeJS.WriteStream): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  return FORCE_COLOR ? FORCE_COLOR !== '0' : Boolean(stream.isTTY) && TERM !== 'dumb';
}

export function applyStyle(style: Style, text: string): string {
  const [on, off] = STYLES[style];
  return `\u001B[${on}m${text}\u001B[${off}m`;
}

/** Styles the text if the stream shows colour. */
export function paint(style: Style, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  return hasColour(stream) ? applyStyle(style, text) : text;
}

export function say(line: string = ''): void {
  process.stdout.write(`${line}\n`);
}

export function warn(line: string): void {
  process.stderr.write(`${paint('yellow', line, process.stderr)}\n`);
}

/** Prints a title and runs a slow task. On a terminal, the line shows the elapsed seconds. */
export async function step<Result>(title: string, work: () => Result): Promise<Awaited<Result>> {
  if (!process.stdout.isTTY) {
    say(`${title}...`);
    return await work();
  }
  let seconds = 0;
  process.stdout.write(`${title}...`);
  const timer = setInterval(() => process.stdout.write(`\r${title}... ${paint('dim', `${++seconds} s`)}`), 1000);
  try {
    return await work();
  } finally {
    clearInterval(timer);
    say();
  }
}
