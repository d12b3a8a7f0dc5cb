// Renders the catalog page with no HTTP, beside velocityjs from a cached parse, and times the compiler.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import velocity from 'velocityjs';
import { withSite } from '../../dist/cli/with-site.js';
import { answerWithoutNetwork } from '../../dist/http/without-network.js';
import { Exchange } from '../../dist/exchange/exchange.js';
import { median, ratesOf, whole } from './measure.js';

const folder = path.join(import.meta.dirname, 'site');
const read = (name) => readFileSync(path.join(folder, name), 'utf8');

function velocityjsRenderer(variables) {
  const parsed = new Map();
  const render = (name, context) => {
    if (!parsed.has(name)) parsed.set(name, velocity.parse(read(name)));
    return new velocity.Compile(parsed.get(name), { escape: false }).render(context);
  };
  return () => {
    const context = {
      ...variables,
      page: { Title: 'Catalog', Path: '/catalog.html', PageName: 'catalog' },
      request: { ContextPath: '' },
      fs_repository: { get: (name) => render(`content/${name}`, context) },
    };
    return render('templates/basic.html', context);
  };
}

async function compileMilliseconds(view, exchange, characters) {
  const piece = '#if($a.b($c, "x $d") > 1)<b>$!{e.f}</b>#else#foreach($g in $h)$g#end#end#set($i = [1, $j])\n';
  const text = `#if(false)${piece.repeat(characters / piece.length)}#end`;
  const times = [];
  for (let round = 0; round < 5; round++) {
    const start = performance.now();
    await view.merge({ name: 'dense.vm', text }, exchange);
    times.push(performance.now() - start);
  }
  return median(times);
}

await withSite(folder, { production: true }, async ({ container }) => {
  const { exchange: first } = await answerWithoutNetwork(container, '/catalog.html?visitor=Ada');
  const variables = { products: first.variables.get('products'), visitor: 'Ada' };
  const view = container.views.forExchange(first);
  const pagewright = () => {
    const exchange = new Exchange(first.koa, first.route, first.settings);
    for (const name in variables) exchange.variables.put(name, variables[name]);
    // Measuring the length makes V8 join the string's pieces, which is part of the cost.
    const text = view.render(exchange, 'text/html');
    return Buffer.byteLength(text) && text;
  };
  const peer = velocityjsRenderer(variables);
  const velocityjs = () => Buffer.byteLength(peer());
  assert(pagewright() === read('expected-catalog.html'), 'Pagewright renders another page');
  // velocityjs keeps some white space that Velocity drops.
  assert(peer().replace(/\s/g, '') === pagewright().replace(/\s/g, ''), 'velocityjs renders another page');

  const rates = await ratesOf({ pagewright, velocityjs });
  console.log(
    `catalog.html, renders a second: Pagewright ${whole(rates.pagewright)}, velocityjs ${whole(rates.velocityjs)}`,
  );
  console.log(`ratio ${(rates.pagewright / rates.velocityjs).toFixed(1)}`);
  const small = await compileMilliseconds(view, first, 100_000);
  const large = await compileMilliseconds(view, first, 1_000_000);
  console.log(`compile 100 KB: ${whole(small)} ms, 1 MB: ${whole(large)} ms, ratio ${(large / small).toFixed(1)}`);
});
