// Messages as lines of text, which is all that clush carries:
//
//   #inoq TAB header as JSON TAB data as base64 TAB last or more
//
// Whatever else a login shell prints is no frame, and neither is a line that a dying node left unfinished.

const MARK = '#inoq\t';
/** clush copies a line again with each read, so long data goes in pieces. */
const PIECE_BYTES = 45 * 1024;
const NO_DATA = Buffer.alloc(0);

export interface Frame<Header> {
  readonly header: Header;
  readonly data: Buffer;
}

export interface Line {
  readonly text: string;
  /** The bytes of data in it, which is what both sides count for flow control. */
  readonly weight: number;
}

export function* linesOf(header: object, data: Uint8Array = NO_DATA): Generator<Line> {
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.length);
  const start = `${MARK}${JSON.stringify(header)}\t`;
  let at = 0;
  do {
    const piece = bytes.subarray(at, (at += PIECE_BYTES));
    const end = at < bytes.length ? 'more' : 'last';
    yield { text: `${start}${piece.toString('base64')}\t${end}\n`, weight: piece.length };
  } while (at < bytes.length);
}

export interface Piece<Header> extends Frame<Header> {
  readonly isLast: boolean;
}

export function parseLine<Header>(line: string): Piece<Header> | undefined {
  const start = line.indexOf(MARK);
  const [header = '', data = '', end] = start < 0 ? [] : line.slice(start + MARK.length).split('\t');
  if (end !== 'last' && end !== 'more') return undefined;
  try {
    return {
      header: JSON.parse(header) as Header,
      data: Buffer.from(data, 'base64'),
      isLast: end === 'last',
    };
  } catch {
    return undefined;
  }
}

/** Joins the pieces of one sender. A frame without data may come between those of another. */
export class Assembler {
  private pieces: Buffer[] = [];

  /** The whole data, once its last piece is there. */
  add({ data, isLast }: Piece<unknown>): Buffer | undefined {
    if (isLast && (data.length === 0 || this.pieces.length === 0)) return data;
    this.pieces.push(data);
    return isLast ? Buffer.concat(this.pieces.splice(0)) : undefined;
  }
}
