// Receives every file with three numbers. The sum keeps the engine from skipping the reads.
import { stdout } from 'node:process';

export const attrs = ['uid', 'size', 'mtime'];

let files = 0;
let sum = 0;

export default function ({ uid, size, mtime }) {
  files++;
  sum += uid + Number(size) + mtime;
}

export const end = () => void stdout.write(`${files}\n${sum}\n`);
