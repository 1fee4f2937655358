const BOUNDARY = /^multipart\/.*?;\s*boundary=(?:"([^"]+)"|([^\s;]+))/i;
const FILE_HEADERS = /^content-disposition:.*;\s*filename\*?=|^content-type:\s*application\/octet-stream/im;
const MAX_HEADER_BYTES = 16 * 1024;

/**
 * For a multipart body, returns a function that counts the bytes of each chunk that are not part of a file. Files are
 * streamed to the disk, but text fields stay in memory.
 */
export function multipartTextCounter(contentType: string | undefined): ((chunk: Buffer) => number) | undefined {
  const match = BOUNDARY.exec(contentType ?? '');
  if (match === null) return undefined;
  const delimiter = `--${match[1] ?? match[2]}`;
  let isInFile = false;
  /** The end of the previous chunk, which may hold the start of a delimiter or of a part's headers. */
  let rest: Buffer = Buffer.alloc(0);
  return (chunk) => {
    const data = Buffer.concat([rest, chunk]);
    let text = 0;
    let at = 0;
    const advance = (to: number): void => {
      if (!isInFile) text += to - at;
      at = to;
    };
    for (;;) {
      const start = data.indexOf(delimiter, at);
      advance(start === -1 ? Math.max(at, data.length - delimiter.length) : start);
      if (start === -1) break;
      isInFile = false;
      const end = data.indexOf('\r\n\r\n', start);
      if (end === -1) {
        if (data.length - start > MAX_HEADER_BYTES) advance(data.length);
        break;
      }
      advance(end);
      isInFile = end - start <= MAX_HEADER_BYTES && FILE_HEADERS.test(data.toString('latin1', start, end));
    }
    rest = Buffer.from(data.subarray(at));
    return text;
  };
}
