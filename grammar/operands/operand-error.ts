/** Thrown while a primary is lowered; the parser adds the place. */
export class OperandError extends Error {
  /** `operand` is the position of the one at fault; by default the last. */
  constructor(
    message: string,
    readonly operand = -1,
  ) {
    super(message);
  }
}

/** A user, group or file that this host lacks, and that a server may have. */
export class NotOnThisHost extends OperandError {}
