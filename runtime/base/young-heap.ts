let holders = 0;

/** Much short-lived text would grow V8's young generation by 30 MiB. This keeps it at its size during `work`. */
export async function withSmallYoungHeap<Result>(work: () => Promise<Result>): Promise<Result> {
  const { setFlagsFromString } = await import('node:v8');
  if (holders++ === 0) setFlagsFromString('--semi-space-growth-factor=1');
  try {
    return await work();
  } finally {
    if (--holders === 0) setFlagsFromString('--semi-space-growth-factor=2');
  }
}
