/** Of the random tests. Set INOQ_SEED to try other cases. */
export const SEED = Number(process.env.INOQ_SEED ?? 1);
