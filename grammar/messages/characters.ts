// Unicode classes are slow to build, so these patterns are made only when text is not plain ASCII.

const isPlainAscii = (text: string): boolean => !/[^ -~]/.test(text);

/** Replaces controls, invisible characters and raw bytes. */
export const replaceUnprintable = (text: string, replacement: (character: string) => string): string =>
  isPlainAscii(text) ? text : text.replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu, replacement);

/** Whether it has a lone surrogate, such as one that stands for a raw byte. */
export const hasRawBytes = (text: string): boolean => /[\ud800-\udfff]/u.test(text);

/** Its width on a terminal, near enough. */
export function columnsOf(text: string): number {
  if (isPlainAscii(text)) return text.length;
  const wide = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\uff01-\uff60]/gu;
  return text.replace(/\p{M}/gu, '').replace(wide, '..').replace(/./gsu, '.').length;
}
