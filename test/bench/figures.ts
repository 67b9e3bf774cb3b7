// What a row of the benchmark is, and the ways in which rows measure.
import { inoq } from './contenders.js';
import { images } from './images.js';
import { type Command, linesOf, medians, type Probe, wallTime } from './measure.js';

export interface Figure {
  readonly value: number;
  /** The measurements that it comes from. */
  readonly detail: string;
}

export interface Row {
  readonly id: string;
  readonly what: string;
  readonly unit: string;
  /** What the project aims for. The console shows it; the manual does not. */
  readonly atMost?: number;
  readonly atLeast?: number;
  /** Programs that it needs. Without them the row is left out, and they are named. */
  readonly needs?: readonly string[];
  readonly measure: () => Figure;
}

export const ms = (value: number): string => `${value.toFixed(0)} ms`;
export const ratio = (a: number, b: number): Figure => ({
  value: a / b,
  detail: `${ms(a)} against ${ms(b)}`,
});
export const typed = (words: Command): string =>
  `\`${words.map((word) => (word.includes('*') ? `'${word}'` : word)).join(' ')}\``;

/** It remembers an error too, so that the rows which share a measurement do not each try it again. */
export function once<Value>(make: () => Value): () => Value {
  let outcome: { value: Value } | { error: unknown } | undefined;
  return () => {
    try {
      outcome ??= { value: make() };
    } catch (error) {
      outcome = { error };
    }
    if ('error' in outcome) throw outcome.error;
    return outcome.value;
  };
}

/** A query that finds nothing, or everything, would measure something else. */
export function expectLines(command: Command, about: number): void {
  const { length } = linesOf(command);
  if (length < 0.8 * about || length > 1.2 * about)
    throw new Error(`${command.join(' ')} printed ${length} lines`);
}

/** How often the probes of a row run: the third scan of a target is the first warm one. */
export const runsOf = (rounds: number) => ({
  warm: { rounds, warmUps: 2 },
  cold: { rounds: Math.min(rounds, 7), warmUps: 0 },
  slow: { rounds: Math.min(rounds, 3), warmUps: 0 },
});

/** The time of a command on an image, less its time on the image of 100 files. */
export const net =
  (
    command: (image: string) => Command,
    image: string,
    time: (whole: Command, image: string) => Probe = wallTime,
  ): Probe =>
  () =>
    time(command(image), image)() - wallTime(command(images.tinyMdt()))();

export const scanning =
  (words: Command, threads?: number) =>
  (image: string): Command =>
    inoq(image, words, threads);

export function compare(a: Probe, b: Probe, runs: Parameters<typeof medians>[1]): Figure {
  const result = medians({ a, b }, runs);
  return ratio(result.a, result.b);
}
