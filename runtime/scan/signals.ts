const SIGNAL_STATUS = { SIGINT: 130, SIGTERM: 143, SIGHUP: 129 } as const;
/** How long a scan may take to stop by itself. A read from a dead disk never returns. */
const GRACE_MILLISECONDS = 900;

type StopSignal = keyof typeof SIGNAL_STATUS;

let holds = 0;

/** Runs a last step that a signal must not cut short, such as saving the log of what was deleted. */
export async function withoutHurry(work: () => Promise<void>): Promise<void> {
  holds++;
  await work().finally(() => holds--);
}

/** Runs `work` until it ends or a signal stops it, and gives the exit status. */
export async function untilSignal(work: (signal: AbortSignal) => Promise<number>): Promise<number> {
  const names = Object.keys(SIGNAL_STATUS) as StopSignal[];
  const controller = new AbortController();
  let status: number | undefined;
  let lastResort: NodeJS.Timeout | undefined;
  const release = (): void => {
    for (const name of names) process.off(name, stop);
  };
  const stop = (name: StopSignal): void => {
    if (status !== undefined) return;
    status = SIGNAL_STATUS[name];
    controller.abort();
    lastResort = setTimeout(() => {
      if (holds > 0) {
        lastResort?.refresh();
        return;
      }
      release();
      process.kill(process.pid, name);
    }, GRACE_MILLISECONDS);
  };
  for (const name of names) process.on(name, stop);
  try {
    const result = await work(controller.signal);
    return status ?? result;
  } catch (error) {
    if (status === undefined) throw error;
    return status;
  } finally {
    clearTimeout(lastResort);
    release();
  }
}
