// A vitest reporter for CI, where everything that tests need is installed: a skipped test is a failure.
import type { Reporter, TestModule } from 'vitest/node';

/** These images are not the project's to ship. */
const EXCUSE = /^no real Lustre images/;

export const forbidSkips: Reporter = {
  onTestRunEnd(modules: readonly TestModule[]): void {
    for (const test of modules.flatMap(({ children }) => [...children.allTests('skipped')])) {
      const result = test.result();
      if (result.state === 'skipped' && EXCUSE.test(result.note ?? '')) continue;
      console.error(`skipped under CI=true: ${test.fullName}`);
      process.exitCode = 1;
    }
  },
};
