// Prints the FID of each file whose UID differs from its GID.
//   inoq scan --script=uid-is-not-gid.mjs DEVICE...
export const attrs = ['uid', 'gid', 'file_fid'];

export default function (file, scan) {
  if (file.uid !== file.gid) scan.print(file.file_fid);
}
