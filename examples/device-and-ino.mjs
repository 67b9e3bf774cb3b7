// Prints the name of the device and the inode number of each file.
//   inoq scan --script=device-and-ino.mjs DEVICE...
export const attrs = ['ino'];

export default function (file, scan) {
  scan.print(`${scan.device.name} ${file.ino}`);
}
