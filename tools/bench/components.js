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
for (let round = 0; round < 15; round++)
  for (const { server, rates } of views) rates.push(load(server.origin + PAGE, 1));
const [components, velocity] = views.map(({ rates }) => rates);
// The machine's speed drifts, so each round is compared with its neighbour.
const ratio = median(components.map((rate, round) => rate / velocity[round]));
console.log(
  `components ${whole(median(components))}, Velocity ${whole(median(velocity))} requests a second, ratio ${ratio.toFixed(2)}`,
);
await Promise.all(views.map(({ server }) => server.stop()));
