/** Lets one task wait for what another brings about. */
export class Condition {
  private sleepers: (() => void)[] = [];

  changed(): void {
    for (const resume of this.sleepers.splice(0)) resume();
  }

  async until(holds: () => boolean): Promise<void> {
    while (!holds()) await new Promise<void>((resume) => this.sleepers.push(resume));
  }
}
