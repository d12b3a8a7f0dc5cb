// Serves the catalog page as components and as Velocity, over HTTP. Needs Linux, two cores and wrk.
import assert from 'node:assert/strict';
import path from 'node:path';
import { median, whole } from './measure.js';
import { load, startPagewright, textAt } from './servers.js';

const PAGE = '/catalog.html?visitor=Ada';

const views = [];
for (const name of ['component-site', 'site']) {
  const server = await startPagewright(path.join(import.meta.dirname, name), PAGE);
  views.push({ server, text: (await textAt(server.origin + PAGE)).replace(/\s/g, ''), rates: [] });
  load(server.origin + PAGE, 2);
}
assert(views[0].text === views[1].text, 'the two views send different pages');
for (let round = 0; round < 5; round++)
  for (const { server, rates } of views) rates.push(load(server.origin + PAGE, 2));
const [components, velocity] = views.map(({ rates }) => median(rates));
console.log(
  `components ${whole(components)}, Velocity ${whole(velocity)} requests a second, ratio ${(components / velocity).toFixed(2)}`,
);
await Promise.all(views.map(({ server }) => server.stop()));
