import { expect, test } from 'vitest';
import { configWith, pageWith, siteWith } from '../../support/site.js';

const ECHO = '$request.getParameter("q")';

test('velocimacro.library names more global macro files', async () => {
  const site = await siteWith({
    ...pageWith('#one()#two()'),
    'velocity.properties': 'velocimacro.library = macros/a.vm, b.vm, missing.vm',
    'templates/macros/a.vm': '#macro(one)1#end',
    'WEB-INF/classes/b.vm': '#macro(two)2#end',
  });
  expect(await site.text('/')).toBe('12');
  expect(site.logText).toContain('velocity.properties:1:23 the macro library "missing.vm" was not found');
});

test('the properties can be named, inside the renderer or beside it, and reload', async () => {
  const named = '<velocity-properties relative-paths="true">conf/v.properties</velocity-properties>';
  for (const elements of [named, `<view-renderer classname="x.VelocityViewRenderer">${named}</view-renderer>`]) {
    const site = await siteWith({
      ...pageWith('#set($a = 1)#set($a = $none)$a'),
      ...configWith(elements),
      'conf/v.properties': 'directive.set.null.allowed=true',
    });
    expect(await site.text('/')).toBe('$a');
    site.write({ 'conf/v.properties': '' });
    await expect.poll(() => site.text('/')).toBe('1');
  }
});

test('runtime.references.strict makes an unset name a located error', async () => {
  const site = await siteWith({ ...pageWith('\n $none'), 'velocity.properties': 'runtime.references.strict=true' });
  expect((await site.get('/')).status).toBe(500);
  expect(site.logText).toContain('templates/basic.html:2:2');
});

test('input.encoding decodes templates, and the content that runs as one', async () => {
  const site = await siteWith({
    'pages/index.xml': '<page/>',
    'templates/basic.html': Buffer.from('\xb3 $content.get("a.html")', 'latin1'),
    'content/a.html': Buffer.from('\xb1', 'latin1'),
    'velocity.properties': 'input.encoding=ISO-8859-2',
  });
  expect(await site.text('/')).toBe('ł ą');
});

test.each([
  ['html', '&lt;&quot;'],
  ['unknown', '&lt;&quot;'],
  ['txt', '<"'],
  ['csv', '"<"""'],
])('a .%s page escapes for its content type', async (type, expected) => {
  const site = await siteWith(pageWith(ECHO, type));
  expect(await site.text(`/index.${type}?q=%3C%22`)).toBe(expected);
});

test('a .json page gives back the text that it was sent', async () => {
  const site = await siteWith(pageWith(`{"q": "${ECHO}"}`, 'json'));
  const q = '</script>"\\\n';
  expect(JSON.parse(await site.text(`/index.json?q=${encodeURIComponent(q)}`))).toEqual({ q });
});

test('a template that changes its content type is escaped for the new one', async () => {
  const site = await siteWith(pageWith(`${ECHO}$response.setContentType("text/html")`, 'txt'));
  expect(await site.text('/index.txt?q=%3Cb%3E')).toBe('&lt;b&gt;');
});

test('auto-escape can be turned off', async () => {
  const site = await siteWith({ ...pageWith(ECHO), ...configWith('<auto-escape>false</auto-escape>') });
  expect(await site.text('/?q=%3Cb%3E')).toBe('<b>');
});

test('raw() from an action is markup, and its other strings are text', async () => {
  const site = await siteWith({
    ...pageWith('$trusted $text'),
    'pages/index.xml': '<page><page-action name="Put"/></page>',
    'actions/Put.ts': `import { raw } from 'pagewright'; export default () => ({ trusted: raw('<b>'), text: '<b>' });`,
  });
  expect(await site.text('/')).toBe('<b> &lt;b&gt;');
});

test('a macro defined by one page is unknown to another', async () => {
  const site = await siteWith({ ...pageWith('#macro(m)html#end#m()'), 'templates/basic.txt': '#m()' });
  expect([await site.text('/'), await site.text('/index.txt')]).toEqual(['html', '#m()']);
});

test('no provided variable leads to the configuration or the environment', async () => {
  const names = ['page', 'request', 'response', 'session', 'site', 'syslog', 'content', 'esc', 'urlUtilities'];
  const members = ['visit', 'settings', 'state', 'config', 'configuration.place', 'koa', 'secret', 'constructor'];
  const probes = names.flatMap((name) => members.map((member) => `$!${name}.${member}`));
  const site = await siteWith({ ...pageWith(probes.join('')), ...configWith('<secret>hush</secret>') });
  const { status, body } = await site.get('/');
  expect(body).not.toMatch(/hush|object Object|function/);
  expect(status).not.toBe(404);
});

test('an unresolved reference is logged once in development, and never in production', async () => {
  for (const production of [false, true]) {
    const site = await siteWith(pageWith('a $refrence'), { production });
    await Promise.all([site.get('/'), site.get('/')]);
    const warnings = site.log.filter(({ code }) => code === 'unresolved-reference');
    expect(warnings).toMatchObject(production ? [] : [{ file: 'templates/basic.html', line: 1, column: 3 }]);
  }
});

test('limits come from the configuration', async () => {
  const site = await siteWith({ ...pageWith('#foreach($n in [1..9])#end'), ...configWith('<limits loop-turns="5"/>') });
  expect((await site.get('/')).status).toBe(500);
  expect(site.logText).toMatch(/templates\/basic.html:1:\d+ .*too-many-turns/);
});
