// One peer of the HTTP benchmark, named by the first argument. Each sends the bytes that Pagewright sends.
import { readFileSync } from 'node:fs';
import path from 'node:path';

const [peer, port] = process.argv.slice(2);
const read = (name) => readFileSync(path.join(import.meta.dirname, '../site', name), 'utf8');
const HTML = 'text/html; charset=utf-8';

const products = Array.from({ length: 50 }, (_, index) => {
  const id = index + 1;
  return { id, name: `Product number ${id}`, category: `Category ${id % 7}`, price: id * 3 + 0.5, stock: id % 5 };
});

async function koaWithFixedBytes() {
  const { default: Koa } = await import('koa');
  const answers = {
    '/about.html': [HTML, Buffer.from(read('expected-about.html'))],
    '/catalog.html': [HTML, Buffer.from(read('expected-catalog.html'))],
    '/site.css': ['text/css; charset=utf-8', Buffer.from(read('static/site.css'))],
  };
  new Koa()
    .use((context) => {
      const [type, body] = answers[context.path];
      context.set('Content-Type', type);
      context.body = body;
    })
    .listen(port, '127.0.0.1');
}

async function fastifyWithEta({ isDeployed = false } = {}) {
  const [{ default: fastify }, { Eta }] = await Promise.all([import('fastify'), import('eta')]);
  const eta = new Eta({ views: path.join(import.meta.dirname, 'eta'), cache: true, autoTrim: false });
  const pageOf = (name, title, more) => eta.render('basic', { name, title, path: `/${name}.html`, base: '', ...more });
  const app = fastify({ logger: isDeployed });
  if (isDeployed) await app.register(import('@fastify/compress'));
  await app
    .get('/about.html', (_request, reply) => reply.type(HTML).send(pageOf('about', 'About the shop')))
    .get('/catalog.html', ({ query }, reply) =>
      reply.type(HTML).send(pageOf('catalog', 'Catalog', { products, visitor: query.visitor })),
    )
    .listen({ port: Number(port), host: '127.0.0.1' });
}

await {
  koa: koaWithFixedBytes,
  fastify: fastifyWithEta,
  'fastify-deployed': () => fastifyWithEta({ isDeployed: true }),
}[peer]();
