/** Whose command line is being read: inoq's own, lipe_find3's or lfs find's. */
export const DIALECTS = ['inoq', 'lipe', 'lfs'] as const;

export type Dialect = (typeof DIALECTS)[number];
