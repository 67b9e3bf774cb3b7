// How a message tells the user to bring in the targets that a scan lacked.

export interface Advice {
  readonly addOsts: string;
  /** Follows "add the MDTs". */
  readonly how: string;
}

export const ON_ONE_HOST: Advice = { addOsts: 'add the OSTs with --with', how: 'with --with' };

export const onNodes = (joins = false): Advice => ({
  addOsts: joins ? 'add the object servers to --nodes' : 'add --join, with the object servers in --nodes',
  how: 'by naming their servers in --nodes',
});
