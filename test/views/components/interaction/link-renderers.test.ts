import { expect, test } from 'vitest';
import { siteWith } from '../../../support/site.js';

const FILES = {
  'pages/Home.page': `<page-specification>
    <bean name="far" class="org.apache.tapestry.link.AbsoluteLinkRenderer,scheme=https,serverName=example.com,port=8443"/>
    <bean name="popup" class="PopupLinkRenderer,windowName=help,features=width=300"/>
    <bean name="own" class="Boxed"/>
  </page-specification>`,
  'pages/Boxed.ts': `export default class {
    renderLink(writer, cycle, link) {
      writer.begin(link.isDisabled ? 's' : 'a');
      writer.attribute('href', link.url);
      link.renderInformalParameters();
      writer.print('[');
      link.renderBody();
      writer.print(']');
    }
  }`,
  'pages/Home.ts': `export default class { script = 'javascript:x'; get later() { return Promise.resolve('x'); } }`,
};

const linkWith = (parameters: string) =>
  siteWith({ ...FILES, 'pages/Home.html': `<a ${parameters} id="l"><b jwcid="@Insert" value="ognl:later"/></a>` });

const HOME = 'jwcid="@PageLink" page="Home"';

test.each([
  [`${HOME} renderer="bean:far" anchor="top"`, '<a href="https://example.com:8443/Home.html#top" id="l">x</a>'],
  [`${HOME} renderer="bean:far" disabled="true"`, 'x'],
  [
    `${HOME} renderer="bean:popup"`,
    '<a href="/Home.html" target="help" data-features="width=300" onclick="window.open(this.href,this.target,this.dataset.features);return false" id="l">x</a>',
  ],
  [`${HOME} renderer="bean:own"`, '<a href="/Home.html" id="l">[x]</a>'],
  [`${HOME} renderer="bean:own" disabled="true"`, '<s id="l">[x]</s>'],
  ['jwcid="@GenericLink" href="ognl:script" renderer="bean:own"', '<a href="about:invalid" id="l">[x]</a>'],
  [`${HOME} renderer="ognl:#{'element': 'area', 'hasBody': false}"`, '<area href="/Home.html" id="l"/>'],
  [`${HOME} renderer="ognl:null"`, '<a href="/Home.html" id="l">x</a>'],
])('a link with %s', async (parameters, written) => {
  expect(await (await linkWith(parameters)).text('/Home.html')).toBe(written);
});

test.each(['popup', 'ognl:page'])('%s is not a renderer', async (renderer) => {
  const site = await linkWith(`${HOME} renderer="${renderer}"`);
  expect((await site.get('/Home.html')).status).toBe(500);
  expect(site.logText).toMatch(/Home.html:1:\d+ .*is not a renderer/);
});
