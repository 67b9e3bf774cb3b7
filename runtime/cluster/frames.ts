// Messages as lines of text, which is all that ClusterShell carries:
//
//   #inoq TAB header as JSON TAB data as base64 TAB last or more TAB number of the line TAB length of header and data
//
// To a shell, that is a comment. Whatever else a login prints is no message, and neither is a line that a dying node
// left unfinished. The number and the length show it if another program has taken or added bytes.

const MARK = '#inoq\t';
const NO_DATA = Buffer.alloc(0);

export interface Message<Header> {
  readonly header: Header;
  readonly data: Buffer;
  /** False if the data goes on in the next message of its kind. */
  readonly isLast: boolean;
  /** From 1. Greetings have none, since they may be lost or repeated, and every release must understand them. */
  readonly number?: number | undefined;
}

export function formatLine(header: object, data: Buffer = NO_DATA, isLast = true, number?: number): string {
  const body = `${JSON.stringify(header)}\t${data.toString('base64')}`;
  return `${MARK}${body}\t${isLast ? 'last' : 'more'}${number === undefined ? '' : `\t${number}\t${body.length}`}`;
}

export function parseLine<Header>(line: string): Message<Header> | undefined {
  const start = line.lastIndexOf(MARK);
  const [header = '', data = '', end, number, length] =
    start < 0 ? [] : line.slice(start + MARK.length).split('\t');
  if (end !== 'last' && end !== 'more') return undefined;
  if (number !== undefined && length !== String(header.length + 1 + data.length)) return undefined;
  try {
    return {
      header: JSON.parse(header) as Header,
      data: Buffer.from(data, 'base64'),
      isLast: end === 'last',
      number: number === undefined ? undefined : Number(number),
    };
  } catch {
    return undefined;
  }
}
