/** Lets one task wait for what another brings about. */
export class Condition {
  private sleepers: (() => void)[] = [];

  changed(): void {
    for (const resume of this.sleepers.splice(0)) resume();
  }

  next(): Promise<void> {
    return new Promise((resume) => this.sleepers.push(resume));
  }

  async until(holds: () => boolean): Promise<void> {
    while (!holds()) await this.next();
  }
}
