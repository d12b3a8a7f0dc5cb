import { describe, expect, test } from 'vitest';
import { configWith, pageWith, siteWith } from '../support/site.js';

const running = (source, template = '', name = 'Act') => ({
  ...pageWith(template),
  'pages/index.xml': `<page><page-action name="${name}"/></page>`,
  'actions/Act.ts': source,
});
const step = {
  'actions/Step.ts': `export const allow = ['GET'];
  export default async ({ configuration, context, syslog }) => {
    syslog.info('step', configuration.getAttribute('as', 'parameter'));
    if (configuration.getAttribute('stop')) context.put('stop-processing', 'true');
  };`,
};
const stepsOf = (site) => site.logText.match(/(?<=^step ).*/gm);

describe('what an action is given', () => {
  test('the context has get, put and remove, is also vc, and takes a returned object', async () => {
    const source = `export default async ({ context, vc }) => {
      context.put('a', 1);
      vc.put('gone', 2);
      context.remove('gone');
      return { b: vc.get('a') + 1, c: context.get('gone') === null };
    };`;
    expect(await (await siteWith(running(source, '$a $b $c $gone'))).text('/')).toBe('1 2 true $gone');
  });

  test('the request, page, params, site and koa', async () => {
    const site = await siteWith({
      ...configWith('<name>Club</name>'),
      ...running(`export default ({ request, response, page, params, site, koa }) =>
        response.send([request.getParameterValues('a'), request.getHeader('X-Dog'), page.path, params, site.name, koa.method]);`),
    });
    const reply = await site.post('/?a=1', { a: 'é' }, { 'x-dog': 'Rex' });
    expect(JSON.parse(reply.body)).toEqual([['1', 'é'], 'Rex', '/index.html', {}, 'Club', 'POST']);
  });

  test('configuration is its own XML element', async () => {
    const site = await siteWith({
      ...running(`export default ({ configuration: c, response }) => response.send([
        c.getName(), c.getAttribute('size'), c.getChildren('dog').map((dog) => dog.getValue()), c.getChildValue('cat'),
      ]);`),
      'pages/index.xml': '<page><page-action name="Act" size="2"><dog>Rex</dog><dog>Mia</dog></page-action></page>',
    });
    expect(JSON.parse(await site.text('/'))).toEqual(['page-action', '2', ['Rex', 'Mia'], null]);
  });

  test('the response takes a status, headers and cookies', async () => {
    const source = `export default ({ response, request }) => {
      response.setStatus(201);
      response.setHeader('X-Dog', request.getParameter('dog'));
      response.setCookie('dog', 'a; b', { maxAge: 60 });
    };`;
    const { status, body, headers } = await (await siteWith(running(source, 'Made'))).get('/?dog=Rex%0D%0AX-Cat:1');
    expect([status, body, headers.get('x-dog'), headers.get('x-cat')]).toEqual([201, 'Made', 'Rex%0D%0AX-Cat:1', null]);
    expect(headers.get('set-cookie')).toMatch(/^dog=a%3B%20b; Max-Age=60;.*HttpOnly/);
  });

  test.each([
    [`{ dogs: 2 }`, '{"dogs":2}', 'application/json'],
    [`'<b>'`, '<b>', 'text/plain'],
    [`'a,b', 'text/csv'`, 'a,b', 'text/csv'],
    [`Buffer.from('GIF'), 'image/gif'`, 'GIF', 'image/gif'],
  ])('send(%s) ends the request', async (given, body, type) => {
    const site = await siteWith({
      ...running(`export default ({ response }) => { response.send(${given}); };`),
      'pages/index.xml': '<page><page-action name="Act"/><page-action name="Missing"/></page>',
    });
    const reply = await site.get('/');
    expect([reply.status, reply.body, reply.headers.get('content-type').split(';')[0]]).toEqual([200, body, type]);
  });

  test.each([
    [`koa.body = 'by Koa'`, 200],
    [`koa.status = 418; koa.body = 'by Koa'`, 418],
    [`koa.status = 404; koa.body = 'by Koa'`, 404],
    [`koa.respond = false; koa.res.writeHead(202).end('by Koa')`, 202],
  ])('it may answer through Koa: %s', async (statements, status) => {
    const site = await siteWith(running(`export default ({ koa }) => { ${statements}; };`, 'page'));
    expect(await site.get('/')).toMatchObject({ status, body: 'by Koa' });
  });
});

describe('kinds', () => {
  const everyKind = (stopAt) => {
    const call = (kind, more = '') =>
      `<${kind}-action name="Step" as="${kind}" ${more} ${kind === stopAt ? 'stop="yes"' : ''}/>` +
      (kind === stopAt ? `<${kind}-action name="Step" as="second" ${more}/>` : '');
    return {
      ...step,
      ...pageWith('$boxes.get("a.html")'),
      ...configWith(`${call('shutdown')}${call('post-evaluation', 'path="/*"')}${call('path', 'path="/*"')}
        ${call('global')}${call('pre-evaluation', 'path="/*"')}${call('startup')}
        <repository name="boxes"><root>boxes</root><config-dir>config</config-dir></repository>`),
      'pages/index.xml': `<page>${call('page')}</page>`,
      'templates/basic.xml': `<template>${call('template')}</template>`,
      'boxes/a.html': 'Box',
      'boxes/config/a.xml': `<content>${call('content')}</content>`,
    };
  };

  test('they run in a fixed order', async () => {
    const site = await siteWith(everyKind());
    expect(await site.text('/?action=Step')).toBe('Box');
    await expect.poll(() => stepsOf(site)).toContain('post-evaluation');
    await site.close();
    expect(stepsOf(site).join(' ')).toBe(
      'startup pre-evaluation global path parameter page template content post-evaluation shutdown',
    );
  });

  test.each([
    ['pre-evaluation', 'pre-evaluation'],
    ['global', 'pre-evaluation global'],
    ['path', 'pre-evaluation global path'],
    ['page', 'pre-evaluation global path page'],
  ])('stop-processing in a %s action', async (kind, expected) => {
    const site = await siteWith(everyKind(kind));
    expect(await site.get('/')).toMatchObject({ status: 200, body: '' });
    await expect.poll(() => stepsOf(site).join(' ')).toBe(`startup ${expected} post-evaluation`);
  });

  test("a template's action file is never used as a template", async () => {
    expect((await (await siteWith(everyKind())).get('/index.xml')).status).toBe(404);
  });

  test('any other .xml file is the template for XML pages', async () => {
    const site = await siteWith({ ...pageWith('<feed>$page.pageName</feed>', 'xml'), ...pageWith('Hello') });
    expect([await site.text('/index.xml'), await site.text('/')]).toEqual(['<feed>index</feed>', 'Hello']);
  });

  test('global, path and post-evaluation actions run for a missing page too', async () => {
    const site = await siteWith(everyKind());
    expect((await site.get('/nothing.html')).status).toBe(404);
    await expect.poll(() => stepsOf(site).join(' ')).toBe('startup pre-evaluation global path post-evaluation');
  });

  test('a post-evaluation action runs after a failure, and its own failure harms nothing', async () => {
    const site = await siteWith({
      ...step,
      ...running(`export default () => { throw new Error('no'); };`, 'Hello'),
      ...configWith(
        '<post-evaluation-action path="*" name="Act"/><post-evaluation-action path="*" name="Step" as="last"/>',
      ),
      'pages/good.xml': '<page/>',
    });
    expect([(await site.get('/')).status, await site.text('/good.html')]).toEqual([500, 'Hello']);
    await expect.poll(() => stepsOf(site)).toEqual(['last', 'last']);
  });
});

describe('names', () => {
  const greeting = `export default () => ({ said: 'Hello' });`;

  test.each(['Act', 'Act.ts', '/Act.ts', 'Act.py', 'Act.bsh'])('%s finds Act.ts', async (name) => {
    expect(await (await siteWith(running(greeting, '$said', name))).text('/')).toBe('Hello');
  });

  test.each(['js', 'mjs'])('Other.bsh finds Other.%s', async (suffix) => {
    const site = await siteWith({ ...running('', '$said', 'Other.bsh'), [`actions/Other.${suffix}`]: greeting });
    expect(await site.text('/')).toBe('Hello');
  });

  test('define-action registers a name', async () => {
    const defined = configWith('<define-action name="greet" module="Act"/>');
    expect(await (await siteWith({ ...running(greeting, '$said', 'greet'), ...defined })).text('/')).toBe('Hello');
  });

  test.each([
    ['Old.py', /exists only as actions\/Old\.py[^]*Write actions\/Old\.ts/],
    ['Old', /Write actions\/Old\.ts/],
    ['Akt', /pages\/index\.xml:1:\d+ action "Akt" was not found[^]*Did you mean "Act"/],
    ['../Outside', /was not found/],
  ])('%s is an error that says what to do', async (name, message) => {
    const site = await siteWith({ ...running(greeting, '', name), 'actions/Old.py': 'pass', 'Outside.ts': greeting });
    expect((await site.get('/')).status).toBe(500);
    expect(site.logText).toMatch(message);
  });
});

describe('failures', () => {
  test.each([
    [`export default () => { throw new Error('locked'); };`, 'locked'],
    [`export default async () => { throw 'a string'; };`, 'a string'],
    [`export default () => Promise.reject(null);`, 'action-failed'],
    [`export default () => { throw Object.create(null); };`, 'action-failed'],
    [`throw new Error('at the top');`, 'at the top'],
    [`export const nothing = 1;`, 'must be a function'],
    [`export default () => new Promise(() => {});`, 'took more than 1 s'],
    [`await new Promise(() => {}); export default () => {};`, 'took more than 1 s'],
  ])('%s gives a 500 for that request only', async (source, message) => {
    const limits = configWith(message.startsWith('took') ? '<limits action-seconds="1"/>' : '');
    const site = await siteWith({ ...running(source, 'Hello'), ...limits, 'pages/good.xml': '<page/>' });
    const [bad, good] = await Promise.all([site.get('/'), site.get('/good.html')]);
    expect([bad.status, good.body]).toEqual([500, 'Hello']);
    expect(site.logText).toContain(message);
  });

  test('a failing startup action stops the start, with its line', async () => {
    const starting = siteWith({
      ...configWith('<startup-action name="Connect"/>'),
      'actions/Connect.ts': `export default async () => {\n  throw new Error('no database');\n};`,
    });
    await expect(starting).rejects.toMatchObject({
      report: expect.stringMatching(/actions\/Connect\.ts:2:\d+ .*no database/),
    });
  });
});

test('a property that an action sets on `site` is there for later requests', async () => {
  const site = await siteWith(running('export default ({ site }) => ({ n: (site.n = (site.n ?? 0) + 1) });', '$n'));
  expect([await site.text('/'), await site.text('/')]).toEqual(['1', '2']);
});
