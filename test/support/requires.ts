import { describe, test } from 'vitest';
import { hasRealImages, REAL_IMAGES_DIR } from './real-images.js';
import { withMount } from './scratch.js';
import { format } from './shapes.js';
import { hasTool } from './tools.js';

/** `root`, `mount` (loop mounts), `real-images`, `e2fsprogs-images`, or else the name of a program. */
export type Need = 'root' | 'mount' | 'real-images' | 'e2fsprogs-images' | (string & {});

let mountWorks: boolean | undefined;

function tryMount(): boolean {
  try {
    return withMount(format({}, 0), 'ro', () => true);
  } catch {
    return false;
  }
}

/** Why a need is not met here, if it is not. */
export function lackOf(need: Need): string | undefined {
  if (need === 'root') return process.getuid?.() === 0 ? undefined : 'not running as root';
  if (need === 'mount') {
    mountWorks ??= tryMount();
    return mountWorks ? undefined : 'loop mounts are not possible';
  }
  if (need === 'real-images')
    return hasRealImages() ? undefined : `no real Lustre images in ${REAL_IMAGES_DIR}`;
  if (need === 'e2fsprogs-images')
    return process.env.INOQ_E2FSPROGS_TESTS
      ? undefined
      : 'no images of e2fsprogs: INOQ_E2FSPROGS_TESTS is not set';
  return hasTool(need) ? undefined : `${need} is not installed`;
}

type Define = (name: string, body: () => void | Promise<void>, timeout?: number) => void;

/**
 * `requires('mount', 'ncdu').describe(…)` and `.test(…)`. Where a need is not met, the body does not run, and the
 * test is skipped with the reason. Under CI=true it fails, unless only the real Lustre images are missing.
 */
export function requires(...needs: Need[]): { describe: Define; test: Define } {
  const unmet = needs.filter((need) => lackOf(need) !== undefined);
  if (unmet.length === 0) return { describe, test };
  const reason = unmet.map(lackOf).join('; ');
  const standIn: Define = (name) => {
    test(name, ({ skip }) => {
      if (process.env.CI === 'true' && unmet.some((need) => need !== 'real-images')) throw new Error(reason);
      skip(reason);
    });
  };
  return { describe: standIn, test: standIn };
}
