// Rewrites the generated regions of the manual. test/docs/generated.test.ts fails while any is stale.
import { readFileSync, writeFileSync } from 'node:fs';
import { generatedPages, regenerate } from './pages.js';

for (const page of generatedPages()) {
  const text = readFileSync(page, 'utf8');
  const fresh = await regenerate(page, text);
  if (fresh !== text) writeFileSync(page, fresh);
}
