// Prints a JSON line for each user: the number of files, their bytes, and the time of the newest change.
//   inoq scan --script=usage-by-user.mjs DEVICE...
/* global console */
import { toJson } from 'inoq';

export const where = '-type f';
export const attrs = ['uid', 'size', 'mtime'];

const users = new Map();

export default function ({ uid, size, mtime }) {
  let usage = users.get(uid);
  if (!usage) users.set(uid, (usage = { uid, files: 0, bytes: 0n, newest: mtime }));
  usage.files++;
  usage.bytes += size;
  usage.newest = Math.max(usage.newest, mtime);
}

export function end() {
  for (const usage of users.values()) console.log(toJson(usage));
}
