export const MAX_EXPRESSION_BYTES = 16 * 1024 * 1024;
export const MAX_PRIMARIES = 100_000;
export const MAX_NESTING = 1000;
