// Prints the FID of each file of project 500 that everyone may read.
//   inoq scan --script=world-readable-in-project.mjs DEVICE...

// This test runs natively, so files of other projects never reach JavaScript.
export const where = '-projid 500';
export const attrs = ['mode', 'file_fid'];

export default function (file, scan) {
  if (file.mode & 0o004) scan.print(file.file_fid);
}
