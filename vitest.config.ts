import { defineConfig } from 'vitest/config';
import { forbidSkips } from './scripts/forbid-skips.js';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    maxWorkers: '100%',
    // Tests build images and start processes, often on busy cores. The limits only end a hang.
    testTimeout: 120_000,
    hookTimeout: 180_000,
    reporters: process.env['CI'] === 'true' ? ['default', forbidSkips] : ['default'],
  },
});
