import { expect, test } from 'vitest';
import { checkSite } from '../../src/check/check-site.js';
import { checkReport } from '../../src/cli/check.js';
import { runCommand } from '../support/command.js';
import { folderWith, type Files } from '../support/folder.js';
import { configWith, pageWith, siteWith } from '../support/site.js';

const MEMBERS = { ...pageWith('hi'), 'pages/default.xml': '<page/>', 'content/members/a.md': 'Ours' };
const formWith = (elements: string): Files => ({ 'forms/f.xml': `<form>\n${elements}\n</form>` });
const formPage = (template: string): Files => ({
  ...pageWith(template),
  ...formWith('<element name="a"/><element name="b"/>'),
  'pages/index.xml': '<page><form name="f"/></page>',
});
const reportOn = async (files: Files) =>
  checkReport(await checkSite(folderWith({ ...MEMBERS, ...files }))).slice(0, -1);

test.each<[Files, RegExp]>([
  [configWith('<accounts>\n<editor/>\n<!-- <a> -->'), /The <accounts> of line 2 is still open/],
  [configWith('<protect path=“/members/*”/>'), /^config.xml:2:15 .*straight quotes/],
  [configWith('<accounts sign-up=true/>'), /needs a value in quotes/],
  [configWith('<protect path="/members/*/>\n<editor/>'), /closing quote is missing/],
  [configWith('<accounts\n<editor/>'), /lacks its >/],
  [configWith('<protect path="/a"role="b"/>'), /space between attributes/],
  [{ 'config.xml': '<jpublish/>\n<editor/>' }, /Move this inside/],
  [configWith('<title>Club</title>'), /title is its <name>/],
  [configWith('protect path="/members/*"/>'), /^config.xml:2:1 error.*lost its </],
  [configWith('<protect path="/members/*"/> role="admin"'), /^config.xml:2:30 error.*stray-text/],
  [configWith('<repository name="content">texts</repository>'), /^config.xml:2:28 error.*stray-text/],
  [configWith('<editor>news</editor>'), /^config.xml:2:9 error.*attribute: repository, under/],
  [{ 'pages/index.xml': '<page>\npage-action name="Guard"/></page>' }, /^pages\/index.xml:2:1 error.*stray-text/],
  [formWith('<element name="a">Your name</element>'), /^forms\/f.xml:2:19 error.*stray-text/],
  [formWith('<element name="a" type="textarea"/>'), /write rows="8"/],
  [formWith('<element name="a" required="false"/>'), /optional="true"/],
  [formWith('<field name="a"/>'), /A field is an <element>/],
  [configWith('<protect path="/member/*"/>'), /^config.xml:2:16 warning.*Did you mean "\/members"/],
  [configWith('<protect path="/content/members"/>'), /Did you mean "\/members"/],
  [configWith('<mail url="${SMTP_URL}" from="a@example.org"/>'), /write \$\{env.SMTP_URL\}/],
  [configWith('<mail from="The club"/>'), /Write from="club@/],
  [formPage('\n<form>#field("a")</form>'), /^templates\/basic.html:2:1 warning.*method="post"/],
  [{ 'pages/a.XML': '<page/>' }, /^pages\/a.XML:1:1 warning.*End its name in .xml/],
  [{ 'forms/f.xml.txt': '<form/>' }, /file-misnamed/],
  [{ 'Config.xml.txt': '<jpublish/>' }, /error: Config.xml.txt is not read/],
])('%j gets one line that says what to do', async (files, line) => {
  expect(await reportOn(files)).toEqual([expect.stringMatching(line)]);
});

test.each<Files>([
  configWith('<protect path="/Members"/><protect path="/mem*"/><protect path="/shop/*"/><protect path="*.pdf"/>'),
  configWith('<base-path>/club</base-path><protect path="/members/a.html"/><protect path="/club/members/*"/>'),
  { 'pages/index.xml': '<page>A note<own>a="b"</own></page>' },
  formPage('<form action="/find"></form><form method="get">#field("a")</form>'),
])('%j is no mistake', async (files) => expect(await reportOn(files)).toEqual([]));

test.each<[Files, RegExp]>([
  [configWith('protect path="/members/*"/>'), /holds text/],
  [{ 'config.xml.txt': '<jpublish><protect path="/members/*"/></jpublish>' }, /is not read/],
])('a site does not start without the guard in %j', async (files, message) => {
  await expect(siteWith({ ...MEMBERS, ...files })).rejects.toThrow(message);
});

test('the log names a required field that the page leaves out', async () => {
  const site = await siteWith(formPage('<form method="post">#field("a")</form>'));
  expect((await site.post('/', { a: 'x' })).status).toBe(422);
  expect(site.logText).toContain('the form "f" was refused, with errors in: b');
});

test('a guard on a site with no log-in page says how to get one', async () => {
  const site = await siteWith({ ...MEMBERS, ...configWith('<protect path="/members/*"/>') });
  expect((await site.get('/members/a.html')).body).toContain('The site has no log-in page');
});

test('a role that only resembles a known one is pointed out', async () => {
  const cwd = folderWith(configWith('<accounts/><protect path="/crew/*" role="captain"/>'));
  const args = ['user', 'add', 'ada@example.org', '--role', 'Admin,captian,editor,treasurer'];
  const { code, stderr } = await runCommand(args, { cwd, input: 'purple heron rows upstream' });
  expect([code, stderr.match(/Did you mean "\w+"/g)]).toEqual([0, ['Did you mean "admin"', 'Did you mean "captain"']]);
});

test.each(['---\n```yaml\ndraft: true\n```\n---\nSecret', '+++\n~~~\ndraft = true\n~~~\n+++\nSecret'])(
  'front matter that was pasted with its code fence is an error, and publishes no draft: %j',
  async (text) => {
    const files = { ...pageWith('$content.get($page.path)'), 'content/members/a.md': text };
    expect(await reportOn(files)).toContainEqual(expect.stringMatching(/^content\/members\/a.md:2:.*front-matter/));
    const site = await siteWith({ ...MEMBERS, ...files }, { production: true });
    expect(await site.text('/members/a.html')).not.toContain('Secret');
  },
);
