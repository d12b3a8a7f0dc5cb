// Serves the example site's almanac, a page of XML publishing, over HTTP. Needs Linux, two cores and wrk.
import assert from 'node:assert/strict';
import path from 'node:path';
import { median, whole } from './measure.js';
import { load, startPagewright, textAt } from './servers.js';

const server = await startPagewright(path.join(import.meta.dirname, '../../config.xml'), '/almanac.html');
for (const type of ['xml', 'html']) {
  // The state is part of the output document, so a number in it makes every request's document a new one.
  const format = `/almanac.${type}?Document/@id=news/bee-census.md&turn/@number=%d`;
  assert.match(await textAt(server.origin + format.replace('%d', '1')), /one very busy bee/);
  const rates = Array.from({ length: 4 }, () =>
    load(server.origin, 2, { script: ['paths.lua', '1000000000', format] }),
  );
  console.log(`almanac.${type}: ${whole(median(rates.slice(1)))} requests a second`);
}
await server.stop();
