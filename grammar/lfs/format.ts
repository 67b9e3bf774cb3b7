// The format of lfs find's --printf, which has fewer directives and escapes than GNU find's, and whole seconds.
import { cite } from '../diagnostics.js';
import { formatParts, textPart } from '../operands/formats.js';
import type { Context } from '../primaries/primary.js';
import { FIELDS, type Operation } from '../vocabulary.js';

export const LS_FORMAT = String.raw`%i\t%k\t%M\t%n\t%u\t%g\t%s\t%t\t%p\n`;

const ESCAPES: Readonly<Record<string, string>> = { n: '\n', t: '\t', '\\': '\\' };
const PIECE = /[^%\\]+|\\([nt\\])|%(-*)(\d*)([abcgGikmMnpstuUwy%]|[ACTW]@|L[aAcFhioPpS])|./gs;

function directive(flags: string, width: string, letters: string, context: Context): Operation[] {
  return formatParts(`%${flags}${width}${letters}`, context).map((part) => {
    if (part.field === 'ino') return { ...part, field: 'clientIno' };
    const lacksFlag = FIELDS[part.field].kind === 'time' && !part.flags.includes('wholeSeconds');
    return lacksFlag ? { ...part, flags: [...part.flags, 'wholeSeconds'] } : part;
  });
}

function percentSign(flags: string, width: string): string {
  const columns = Math.min(Number(width), 1024);
  return flags ? '%'.padEnd(columns) : '%'.padStart(columns);
}

export function lfsFormatParts(format: string, context: Context): Operation[] {
  const parts: Operation[] = [];
  for (const { 0: whole, 1: escape, 2: flags = '', 3: width = '', 4: letters, index } of format.matchAll(
    PIECE,
  )) {
    if (letters === '%') parts.push(textPart(percentSign(flags, width)));
    else if (letters !== undefined) parts.push(...directive(flags, width, letters, context));
    else parts.push(textPart(escape === undefined ? whole : (ESCAPES[escape] ?? whole)));
    if (whole === '%' || whole === '\\') {
      const unknown = /^(?:\\|%[-+#.\d]*[ACTWL]?).?/s.exec(format.slice(index, index + 20))?.[0] ?? whole;
      context.warn(`lfs find does not know ${cite(unknown)}, so it is printed as it is`);
    }
  }
  return parts;
}
