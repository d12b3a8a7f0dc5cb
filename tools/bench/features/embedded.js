// A Koa app with a site as its middleware: node embedded.js SITE PORT
import Koa from 'koa';
import { createSite } from 'pagewright';

const [folder, port] = process.argv.slice(2);
const site = await createSite(folder, { production: true, logLevel: 'warn' });
new Koa().use(site.middleware).listen(Number(port), '127.0.0.1');
