/** A `logger` option that keeps its lines. `warnings` gives the messages of those with a code. */
export function keptLog() {
  const lines = [];
  return {
    logger: { level: 'warn', stream: { write: (line) => lines.push(JSON.parse(line)) } },
    warnings: () => lines.filter(({ level, code }) => level === 40 && code).map(({ msg }) => msg),
    errors: () => lines.filter(({ level }) => level === 50).map(({ msg }) => msg),
  };
}
