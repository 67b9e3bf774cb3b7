// The task `prepare`: finds out before the scan whether this node can write lists, and removes an earlier run's.
import { existsSync } from 'node:fs';
import { adoptCalendar, type CalendarWish } from '../calendar.js';
import type { Caller } from '../caller.js';
import { Store } from './store.js';

export interface Preparation {
  readonly fsname: string;
  readonly removes: boolean;
  /** False for a node that has no target now, and so needs no directory. */
  readonly writes: boolean;
  readonly calendar: CalendarWish | undefined;
}

/** Returns how many earlier parts there were. */
export async function run(
  { fsname, removes, writes, calendar }: Preparation,
  caller: Caller<never, never>,
): Promise<number> {
  if (!writes && !existsSync(caller.outputDirectory ?? '')) return 0;
  if (writes && calendar) adoptCalendar(calendar);
  const store = Store.open(caller.outputDirectory);
  try {
    const earlier = await store.earlier((part) => part.fsname === fsname);
    for (const name of removes ? earlier : []) await store.remove(name);
    return earlier.length;
  } finally {
    store.close();
  }
}
