// Local time. A wall time is what the local clock shows, as if it were UTC. All values are milliseconds.

/** How far the local clock is ahead of UTC at a time. */
export type Zone = (time: number) => number;

const DAY = 86_400_000;

export const javaScriptZone: Zone = (time) => -Math.round(new Date(time).getTimezoneOffset() * 60_000);

/** Read it, and change it, with the UTC methods. */
export const wallTime = (time: number, zone: Zone): Date => new Date(time + zone(time));

/** Of a wall time that occurs twice, the first. One that a change of clocks skips is read by the old clock. */
export function timeAt(wall: number, zone: Zone): number {
  const [early, late] = [wall - zone(wall - DAY), wall - zone(wall + DAY)];
  return early + zone(early) !== wall && late + zone(late) === wall ? late : early;
}
