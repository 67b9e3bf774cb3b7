import { defineConfig } from 'vitest/config';
import { forbidSkips } from './scripts/forbid-skips.js';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    maxWorkers: '100%',
    // Chevrotain is 700 modules, which each test file would load one by one.
    deps: { optimizer: { ssr: { enabled: true, include: ['chevrotain'] } } },
    // Tests build images and start processes, often on busy cores. The limits only end a hang.
    testTimeout: 120_000,
    hookTimeout: 180_000,
    reporters: process.env['CI'] === 'true' ? ['default', forbidSkips] : ['default'],
  },
});
