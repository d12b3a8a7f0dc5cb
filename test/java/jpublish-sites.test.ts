import { describe, expect, test } from 'vitest';
import { checkSite } from '../../src/check/check-site.js';
import { runCommand } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { configWith, pageWith, serveFolder, siteWith } from '../support/site.js';

const webXml = (config: string, servlet = 'org.jpublish.servlet.JPublishServlet') => `<?xml version="1.0"?>
<!DOCTYPE web-app PUBLIC "-//Sun Microsystems, Inc.//DTD Web Application 2.3//EN" "web-app_2_3.dtd">
<web-app><servlet><servlet-class>
  ${servlet}
</servlet-class><init-param><param-name>config</param-name><param-value>${config}</param-value></init-param>
</servlet></web-app>`;

const jpublishWith = (elements: string, path = 'WEB-INF/jpublish.xml') => ({
  'WEB-INF/web.xml': webXml(path),
  [path]: `<jpublish>\n${elements}\n</jpublish>`,
});

const found = async (files) =>
  (await checkSite(folderWith(files))).map(({ file, line, severity, code }) => `${file}:${line} ${severity} ${code}`);

describe('the configuration is the file that the servlet names', () => {
  const named = { ...pageWith('$site.name'), ...jpublishWith('<name>Named</name>', 'conf/my site.xml') };

  test('whether the folder or the file is given', async () => {
    const site = await siteWith(named);
    expect(await site.text('/')).toBe('Named');
    expect(site.logText).toContain("JPublish's rules apply");
    expect(await (await serveFolder(`${site.folder}/conf/my site.xml`)).text('/')).toBe('Named');
  });

  test('and a change of that name is followed', async () => {
    const site = await siteWith({ ...named, 'WEB-INF/b.xml': '<jpublish><name>Other</name></jpublish>' });
    site.write({ 'WEB-INF/web.xml': webXml('/WEB-INF/b.xml') });
    await expect.poll(() => site.text('/')).toBe('Other');
  });

  test('and it is never served', async () => {
    const site = await siteWith(jpublishWith('<static-root>.</static-root>', 'conf/site.xml'));
    expect((await site.get('/conf/site.xml')).status).toBe(404);
  });

  test.each([
    ['WEB-INF/jpublish.xml', 'Named'],
    ['config.xml', 'Moved'],
  ])('with %s beside it, one is read and the other gets a warning', async (name, expected) => {
    const files = { ...named, [name]: '<jpublish><name>Moved</name></jpublish>' };
    expect(await (await siteWith(files)).text('/')).toBe(expected);
    expect(await found(files)).toEqual(['WEB-INF/web.xml:5 warning config-not-read']);
  });

  test("the container's own guards are named as not applied", async () => {
    const text = named['WEB-INF/web.xml'].replace('</web-app>', '\n<security-constraint/>\n<filter/></web-app>');
    expect(await found({ ...named, 'WEB-INF/web.xml': text })).toEqual([
      'WEB-INF/web.xml:7 warning java-setting-ignored',
      'WEB-INF/web.xml:8 warning java-setting-ignored',
    ]);
  });

  test.each([
    ['JPublish', 'WEB-INF/web.xml', named],
    ['Tapestry', 'WEB-INF/web.xml', { 'WEB-INF/web.xml': webXml('', 'org.apache.tapestry.ApplicationServlet') }],
    [
      'Tapestry in a static root',
      'web/WEB-INF/web.xml',
      { ...configWith('<static-root>web</static-root>'), 'web/WEB-INF/web.xml': '<web-app></web-app>' },
    ],
  ])('paths that the container kept closed stop the start of %s', async (_kind, name, files) => {
    const constraint = `<security-constraint>
      <web-resource-collection><url-pattern>/admin/*</url-pattern></web-resource-collection>
      <auth-constraint><role-name>staff</role-name><role-name>board</role-name></auth-constraint>
    </security-constraint>`;
    const withEnd = (end: string) => ({ ...files, [name]: files[name].replace('</web-app>', `${end}</web-app>`) });
    await expect(siteWith(withEnd(constraint))).rejects.toMatchObject({
      code: 'constraint-not-applied',
      hint: expect.stringContaining('<protect path="/admin/*" role="staff board"/>'),
    });
    expect(await found(withEnd(constraint))).toEqual([expect.stringContaining('error constraint-not-applied')]);
    expect(await found(withEnd(`<!-- ${constraint} -->`))).toEqual([]);
  });

  test('a missing one stops the start, unless a usual one stands in', async () => {
    const files = { ...pageWith(''), 'WEB-INF/web.xml': webXml('WEB-INF/gone.xml') };
    await expect(siteWith(files)).rejects.toMatchObject({ code: 'config-not-found' });
    expect(await found({ ...files, ...configWith('') })).toEqual(['WEB-INF/web.xml:5 warning config-not-found']);
  });

  test('WEB-INF/log.properties is read wherever it lies', async () => {
    const site = await siteWith({ ...named, 'WEB-INF/log.properties': 'log4j.rootLogger=ERROR, A' });
    await site.get('/');
    expect(site.log).toEqual([]);
  });

  test.each([
    ['another servlet', webXml('conf/my site.xml', 'com.example.Other')],
    ['a servlet in a comment', '<web-app><!-- org.jpublish.servlet.JPublishServlet --></web-app>'],
    ['a malformed descriptor', '<web-app>'],
  ])('%s changes nothing', async (_name, text) => {
    const site = await siteWith({ ...named, ...configWith('<name>Usual</name>'), 'WEB-INF/web.xml': text });
    expect(await site.text('/')).toBe('Usual');
  });
});

test.each([
  ['<jpublish/>', 'no'],
  ['<jpublish><parameter-actions-enabled>true</parameter-actions-enabled></jpublish>', 'yes'],
  ['<jpublish:config xmlns:jpublish="urn:x"><jpublish:name>a</jpublish:name></jpublish:config>', 'yes'],
  [
    '<jpublish:config><jpublish:parameter-actions-enabled>no</jpublish:parameter-actions-enabled></jpublish:config>',
    'no',
  ],
])('with %s a parameter action runs: %s', async (config, expected) => {
  const site = await siteWith({
    ...pageWith('#if($ran)yes#{else}no#end'),
    ...jpublishWith(''),
    'WEB-INF/jpublish.xml': config,
    'actions/Go.ts': `export const allow = ['GET']; export default () => ({ ran: true });`,
  });
  expect(await site.text('/?action=Go')).toBe(expected);
});

describe('what JPublish passes over', () => {
  test.each([
    ['<page-renderer name="a" classname="b.C"/>', 'unknown-element'],
    ['<repository name="content"><flavour>plain</flavour></repository>', 'unknown-element'],
    ['<character-encoding-map path="*" comment="all"/>', 'unknown-attribute'],
    ['<name>a</name><name>b</name>', 'repeated-element'],
    ['<mime-mapping><extension>a</extension><mime-type>text/a</mime-type></mime-mapping>', 'missing-attribute'],
    ['<mime-mapping ext="a" mime-type="text/a"/>', 'missing-attribute'],
    ['<view-renderer><velocity-properties>gone.properties</velocity-properties></view-renderer>', 'file-not-found'],
  ])('%s is a warning there, and an error on any other site', async (element, code) => {
    const files = { ...pageWith('up'), ...jpublishWith(element) };
    const site = await siteWith(files);
    expect(await site.text('/')).toBe('up');
    expect(site.logText).toContain(`(${code})`);
    expect(await found(files)).toEqual([`WEB-INF/jpublish.xml:2 warning ${code}`]);
    await expect(siteWith({ ...pageWith('up'), ...configWith(element) })).rejects.toHaveProperty('place');
  });

  test.each([
    '<path-acton path="/a/*" name="Guard"/>',
    '<globalAction name="Guard"/>',
    '<path-action paht="/a/*" name="Guard"/>',
    '<repository name="content"><privte path="a/*"/></repository>',
  ])('%s stays an error, since it may be a lost guard', async (element) => {
    await expect(siteWith(jpublishWith(element))).rejects.toMatchObject({ hint: expect.stringContaining('Did you') });
  });
});

test('a guard inside an unknown element is named as having no effect', async () => {
  const site = await siteWith(jpublishWith('<actions><path-action path="/a/*" name="Deny"/></actions>'));
  expect(site.logText).toContain('the <path-action> in it has no effect');
});

test("the servlet-context repository and managers are folders, and a template action's name may be text", async () => {
  const site = await siteWith({
    ...pageWith('$text.get("a.html") $out'),
    ...jpublishWith(`
      <repository name="text" classname="org.jpublish.repository.servletcontext.ServletContextRepository">
        <root>/words</root>
      </repository>
      <template-manager classname="org.jpublish.template.servletcontext.ServletContextTemplateManager"/>`),
    'words/a.html': 'body',
    'templates/basic.xml': '<template><template-action> Go.bsh </template-action></template>',
    'actions/Go.ts': `export default () => ({ out: 'ran' });`,
  });
  expect(await site.text('/')).toBe('body ran');
  expect(await checkSite(site.folder)).toEqual([]);
});

test('a template action with no name at all is an error at its line', async () => {
  const files = { ...pageWith(''), 'templates/basic.xml': '<template>\n<template-action/></template>' };
  expect(await found(files)).toEqual(['templates/basic.xml:2 error missing-attribute']);
});

describe('components', () => {
  const config = jpublishWith(`<component-manager><components>
    <component id="cloud" classname="com.example.tags.TagCloud"><size>3</size></component>
  </components></component-manager>`);

  test('are services, found by the simple name of their class', async () => {
    const site = await siteWith({
      ...config,
      ...pageWith('$components.cloud.size $components.get("cloud").twice("<") $!components.other'),
      'services/TagCloud.ts': `export default class {
        constructor(configuration) { this.size = configuration.getChildValue('size'); }
        twice(text) { return text + text; }
      }`,
    });
    expect(await site.text('/')).toBe('3 &lt;&lt; ');
  });

  test('get the context in the three render methods', async () => {
    const site = await siteWith({
      ...config,
      ...pageWith('#set($n = 7)$components.cloud $components.cloud.renderText("<") $components.cloud.renderPath("p")'),
      'services/TagCloud.ts': `import { raw } from 'pagewright';
        export default class {
          #tag = 'b';
          render(path, context) { return raw('<' + this.#tag + '>' + path + context.get('n') + '</b>'); }
          renderText(text, context) { return text + context.get('n'); }
          async renderPath(path, context) { return path + context.get('n'); }
        }`,
    });
    expect(await site.text('/')).toBe('<b>/index.html7</b> &lt;7 p7');
  });

  test('are named as still to be ported, by check and when served', async () => {
    const files = { ...config, ...pageWith('$components.cloud') };
    expect(await found(files)).toEqual(['WEB-INF/jpublish.xml:3 error service-not-ported']);
    expect(await (await siteWith(files)).text('/')).toContain('Write services/TagCloud.ts');
  });
});

describe('the I18n module', () => {
  const MODULE = '<module classname="ca.flop.jpublish.i18n.I18nModule"/>';
  const files = {
    ...pageWith('$i18n.getMessage("hi") $i18n.getMessage("to", ["<"], "") $i18n.getMessage("none", "else")'),
    'WEB-INF/applicationContext.xml': `<beans><bean id="messageSource">
      <property name="basenames"><list><value>WEB-INF/words/messages</value></list></property></bean></beans>`,
    'WEB-INF/words/messages.properties': 'hi=Hello\nto=to {0}',
    'WEB-INF/words/messages_pt_BR.properties': 'hi=Oi',
  };

  test('has a warning whose lines make $i18n read the messages', async () => {
    const [warning, ...others] = await checkSite(folderWith({ ...files, ...jpublishWith(MODULE) }));
    expect(others.map(({ message }) => message)).toEqual(['there is no message "hi"']);
    const lines = warning.hint.slice(warning.hint.indexOf('<'));
    const site = await siteWith({ ...files, ...jpublishWith(MODULE + lines) });
    expect(await site.text('/')).toBe('Hello to &lt; else');
    expect(await site.text('/?lang=pt_BR')).toBe('Oi to &lt; else');
    expect(await checkSite(site.folder)).toEqual([]);
  });

  test('is needed for $i18n', async () => {
    expect(await (await siteWith(pageWith('$i18n'))).text('/')).toBe('$i18n');
  });
});

test("another renderer's templates are not read as Velocity", async () => {
  const folder = folderWith({
    ...pageWith('${text.get(page.path)} #if'),
    ...jpublishWith('<view-renderer classname="com.example.OtherViewRenderer"/>'),
  });
  const { stdout } = await runCommand(['check', folder, '--json']);
  expect(stdout).toContain('<view-renderer module=');
  expect(stdout).not.toMatch(/template-syntax|Did you mean/);
});

test('two classes that fall back on one module get a warning', async () => {
  const files = {
    ...jpublishWith('<global-action name="shop.Delete"/>\n<global-action name="user.Delete"/>'),
    'actions/Delete.ts': 'export default () => {};',
  };
  expect(await found(files)).toEqual(['WEB-INF/jpublish.xml:3 warning action-shared']);
  expect(await found({ ...files, 'actions/user/Delete.ts': 'export default () => {};' })).toEqual([]);
});

test.each([
  ['[#foreach($n in [1..2])$n,#end 3]', []],
  ['{"colour": "#fff", "price": "$5",}', ['content/a.json:1 error invalid-data']],
])('check takes the data file %s for a template only if it has code', async (text, expected) => {
  expect(await found({ 'content/a.json': text })).toEqual(expected);
});

test('stop-processing lets the other actions of its kind run, as in JPublish', async () => {
  const site = await siteWith({
    ...jpublishWith('<action-root>actions</action-root><global-action name="Stop"/><global-action name="Later"/>'),
    'actions/Stop.ts': `export default () => ({ 'stop-processing': true });`,
    'actions/Later.ts': `export default ({ response }) => response.setHeader('Later', 'ran');`,
  });
  expect((await site.get('/')).headers.get('later')).toBe('ran');
});
