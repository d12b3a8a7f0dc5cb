import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { dateIn, storableTextOf } from '../../src/java/formats/date-text.js';
import { formatDate } from '../../src/java/formats/format-date.js';
import { runCommand } from '../support/command.js';
import { configWith, pageWith, siteWith } from '../support/site.js';

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
});

const BERLIN = '<time-zone>Europe/Berlin</time-zone>';
const dated = (date: string) => `---\ndate: ${date}\n---\n`;

test.each([
  ['5 Mar 2024', '2024-03-05'],
  ['March 5th, 2024', '2024-03-05'],
  ['Tuesday, 5. March 2024', '2024-03-05'],
  ['Sept. 05 2024', '2024-09-05'],
  ['05-MAR-2024', '2024-03-05'],
  ['2024 Mar 5', '2024-03-05'],
  ['March 5, 2024 at 2 p.m.', '2024-03-05T13:00:00.000Z'],
  ['Tue, 05 Mar 2024 14:30:00 PST', '2024-03-05T22:30:00.000Z'],
  ['Tue Mar 05 2024 14:30:00 GMT+0100 (Central European Standard Time)', '2024-03-05T13:30:00.000Z'],
  ['Tue Mar 5 14:30:00 UTC 2024', '2024-03-05T14:30:00.000Z'],
  ['2024-03-31 02:30', '2024-03-31T01:30:00.000Z'],
  ['2024-10-27 02:30', '2024-10-27T00:30:00.000Z'],
  ...['31 June 2024', '5 Marsh 2024', 'March 2024', '5 March 2024 14:30 XYZ', '2024-03-05 25:00', '2024-03-05 7'].map(
    (text) => [text, undefined],
  ),
])('in Berlin, %s is %s', (text, json) => expect(dateIn(text!, 'Europe/Berlin')?.toJSON()).toBe(json));

test('a stored moment is read back as itself, on the same day', () => {
  const moments = fc.date({ min: new Date('1800-01-01'), max: new Date('2100-01-01'), noInvalidDate: true });
  const zones = fc.constantFrom('UTC', 'Europe/Berlin', 'America/St_Johns', 'Pacific/Apia', 'Asia/Kathmandu');
  const property = fc.property(moments, zones, (date, zone) => {
    const read = dateIn(storableTextOf(date, zone)!, 'Asia/Tokyo')!;
    expect(read.getTime()).toBe(date.getTime());
  });
  fc.assert(property, { seed: 1 });
  const night = storableTextOf(new Date('2024-06-10T22:15Z'), 'Europe/Berlin')!;
  expect(formatDate(dateIn(night)!, 'd HH:mm', 'en')).toBe('11 00:15');
});

test.each([
  ['2024-06-10 22:15', '10 22:15 +0200', '10:15'],
  ['2024-06-10T21:00:00-08:00', '10 21:00 -0800', '9:00'],
  ['2024-06-10T12:00:00Z', '10 14:00 +0200', '2:00'],
  ['2024-06-10T23:30:00Z', '10 23:30 +0000', '11:30'],
  ['2024-06-10', '10 00:00 +0000', '12:00'],
])('%s shows as %s, whatever the zone of the process', async (date, shown, time) => {
  vi.stubEnv('TZ', 'America/Los_Angeles');
  const site = await siteWith({
    ...configWith(`${BERLIN}<repository name="content"><urls pattern="/:day/:slug/"/></repository>`),
    ...pageWith(
      '#set($a = $content.entry("a.md"))$a.url $a.date.date $dateUtilities.format($a.date, "d HH:mm Z") $messages.get("at", $a.date)',
    ),
    'messages/messages.properties': 'at = {0,time,short}',
    'content/a.md': dated(date),
  });
  expect(await site.text('/')).toContain(`/10/a/ 10 ${shown} ${time}`);
});

test('cached pages follow now and today', async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: new Date('2030-06-10T17:00+02:00') });
  const list = (name: string) => `${name}:#foreach($e in $${name})$e.path.charAt(0)#end `;
  const site = await siteWith(
    {
      ...configWith(BERLIN),
      'pages/index.xml': `<page><content name="coming" where="date>=now"/><content name="past" where="date&lt;now"/>
        <content name="today" where="date=today"/></page>`,
      'templates/basic.html': ['coming', 'past', 'today'].map(list).join(''),
      'content/a.md': dated('2030-06-10 18:00'),
      'content/b.md': dated('2030-06-10'),
      'content/c.md': dated('2030-06-11 00:30'),
    },
    { production: true },
  );
  for (const [time, lists] of [
    ['10T17:59', 'coming:abc past: today:ab'],
    ['10T18:01', 'coming:bc past:a today:ab'],
    ['11T00:00', 'coming:c past:ab today:c'],
    ['11T00:31', 'coming: past:abc today:c'],
  ]) {
    vi.setSystemTime(new Date(`2030-06-${time}+02:00`));
    for (let again = 0; again < 2; again++) expect((await site.text('/')).trim()).toBe(lists);
  }
});

test('comparisons as text in a template are an error, and do not find everything', async () => {
  const site = await siteWith({
    ...pageWith('$content.find({"where": "date>=today"}).total'),
    'content/a.md': dated('2020-06-10'),
  });
  const { status, body } = await site.get('/');
  expect([status, body]).toEqual([500, expect.stringContaining('must be a map')]);
});

test('$now is never served from the cache', async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: new Date('2030-06-10T10:00Z') });
  const site = await siteWith({ ...configWith(BERLIN), ...pageWith('$now.hours') }, { production: true });
  expect([await site.text('/'), await site.text('/')]).toEqual(['12', '12']);
  vi.setSystemTime(new Date('2030-06-10T11:00Z'));
  expect(await site.text('/')).toBe('13');
});

test('an unreadable date spares the list, and fails check and build at its line', async () => {
  const site = await siteWith({
    ...pageWith('#foreach($p in $content.find({"sort": "date"}))$p.path $!dateUtilities.format($p.date, "yyyy");#end'),
    'content/a.md': '+++\ntitle = "A"\ndate = 2023-02-29\n+++\n',
    'content/b.md': dated('2024-01-01'),
    'content/c.md': '---\nDate: soon\n---\n',
  });
  expect(await site.text('/')).toBe('b.md 2024;a.md ;c.md ;');
  for (const command of [['check'], ['build', '--out', 'out']]) {
    const { code, stdout, stderr } = await runCommand(command, { cwd: site.folder });
    expect(code).toBe(1);
    expect(stdout + stderr).toMatch(/a\.md:3[^]*c\.md:2/);
  }
});

test('a day that does not exist is no value under any key, and a label in a data file is no date', async () => {
  const site = await siteWith({
    ...pageWith('[$!content.entry("a.md").starts] $content.entry("labels.yaml").date'),
    'content/a.md': '---\nstarts: 2025-06-31\n---\n',
    'content/labels.yaml': 'date: Datum',
  });
  expect(await site.text('/')).toBe('[] Datum');
});

test('the command runs actions in the zone of the site', async () => {
  const { folder } = await siteWith({
    ...configWith('<time-zone>asia/tokyo</time-zone>'),
    'pages/index.xml': '<page><page-action name="Hour"/></page>',
    'actions/Hour.ts': 'export default () => ({ hour: new Date(0).getHours(), date: new Date(0) });',
    'templates/basic.html': '$hour $date',
  });
  const { stdout } = await runCommand(['render', '/'], { cwd: folder, env: { TZ: 'UTC' } });
  expect(stdout).toContain('9 Thu Jan 01 09:00:00');
});

test('a misspelt zone is refused with a suggestion', async () => {
  await expect(siteWith(configWith('<time-zone>Europe/Berln</time-zone>'))).rejects.toMatchObject({
    code: 'unknown-time-zone',
    hint: expect.stringContaining('Europe/Berlin'),
  });
});

test('a sitemap has no change in the future', async () => {
  const site = await siteWith({
    ...configWith('<sitemap/>'),
    'pages/default.xml': '<page/>',
    'templates/basic.html': '$content.get($page.path)',
    'content/a.md': dated('2999-01-01'),
  });
  const [, lastmod = ''] = /<lastmod>(.*?)</.exec(await site.text('/sitemap.xml')) ?? [];
  expect(Date.parse(lastmod)).toBeLessThanOrEqual(Date.now());
});
