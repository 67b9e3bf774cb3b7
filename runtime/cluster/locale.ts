// Patterns match on the nodes, and must do so as under the caller's locale, which a server may not have installed.
import { spawnSync } from 'node:child_process';

interface Locale {
  readonly LC_CTYPE: string;
  readonly LC_COLLATE: string;
}

export interface LocaleWish {
  readonly locale: Locale;
  /** The properties that matter to the plan, and their values on the calling host. */
  readonly keywords: readonly string[];
  readonly values: string;
}

const everywhere = (name: string): Locale => ({ LC_CTYPE: name, LC_COLLATE: name });

/** A locale that is not installed gives the values of "C", which is also what the scan falls back to. */
export function valuesOf(locale: object, keywords: readonly string[]): string {
  const env = { PATH: process.env['PATH'], ...locale };
  const { error, stdout } = spawnSync('locale', keywords, { env, encoding: 'utf8' });
  return error ? '' : stdout;
}

export const localeNamed = (category: string): string =>
  ['LC_ALL', category, 'LANG'].map((variable) => process.env[variable]).find(Boolean) ?? 'C';

export function callersLocale(withCollation: boolean): LocaleWish {
  const locale = {
    LC_CTYPE: localeNamed('LC_CTYPE'),
    LC_COLLATE: withCollation ? localeNamed('LC_COLLATE') : 'C',
  };
  const keywords = withCollation ? ['charmap', 'collate-nrules'] : ['charmap'];
  return { locale, keywords, values: valuesOf(locale, keywords) };
}

/** Gives this process that locale, or one like it. Returns a warning if there is none. */
export function adoptLocale({ locale, keywords, values }: LocaleWish): string | undefined {
  const unicode = everywhere('C.UTF-8');
  const alike = [locale, unicode, everywhere('C')].find((one) => valuesOf(one, keywords) === values);
  const adopted = alike ?? (values.startsWith('UTF-8') ? unicode : locale);
  Object.assign(process.env, adopted, { LC_ALL: '' });
  if (alike) return undefined;
  const names = [...new Set([locale.LC_CTYPE, locale.LC_COLLATE])].filter((name) => name !== 'C');
  return `the locale ${names.join(', ') || 'C'} is not installed as on the calling host, so patterns may match differently`;
}
