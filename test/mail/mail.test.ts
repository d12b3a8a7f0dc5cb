import fc from 'fast-check';
import addressparser from 'nodemailer/lib/addressparser';
import { describe, expect, test } from 'vitest';
import { mailboxOf } from '../../src/mail/headers.js';
import { runCommand } from '../support/command.js';
import { folderWith, type Files } from '../support/folder.js';
import { mailServer } from '../support/mail-server.js';
import { configWith, pageWith, siteWith, type SiteSetUp } from '../support/site.js';

const SITE_URL = '<site-url>https://club.example</site-url>';
const mailTo = (url: string, more = '') => `<mail url="${url}" from="Club &lt;club@example.org>" ${more}/>`;
const HELLO = { to: 'ada@example.org', subject: 'Hello', text: 'Hello' };

/** `send` has an action pass its message to `mail.send`, and gives "sent" or the error. */
async function sender(config: string, files: Files = {}, setUp?: SiteSetUp) {
  const site = await siteWith(
    {
      ...configWith(`${config}<route path="/send" method="POST" action="Send"/>`),
      'actions/Send.ts': `export default async ({ request, response, context, mail }) => {
        context.put('club', 'Oars & Co');
        const sends = [JSON.parse(request.getParameter('message'))].flat().map((message) => mail.send(message));
        const results = await Promise.all(sends.map((sent) => sent.then(() => 'sent', (error) => error.summary)));
        response.getWriter().print([...new Set(results)].join('\\n'));
      }`,
      ...files,
    },
    setUp,
  );
  const send = async (message: object, headers = {}) =>
    (await site.post('/send', { message: JSON.stringify(message) }, headers)).body;
  return { site, send };
}

describe('templates', () => {
  test('both parts are rendered, each escaped for its type, with the data and none of the request’s variables', async () => {
    const server = await mailServer();
    const { send } = await sender(mailTo(server.url), {
      'templates/mail/hi.html': '<p>$name$!club</p>',
      'templates/mail/hi.txt': '$name$!club',
    });
    const message = { to: 'ada@example.org', subject: 'Grüße', template: 'mail/hi', data: { name: '<b>$club' } };
    expect(await send(message)).toBe('sent');
    expect(server.received).toMatchObject([
      {
        recipients: ['ada@example.org'],
        from: { value: [{ name: 'Club', address: 'club@example.org' }] },
        subject: 'Grüße',
        text: '<b>$club',
        html: '<p>&lt;b&gt;$club</p>',
      },
    ]);
  });

  test('HTML alone gives the text too, and its links start with the site URL', async () => {
    const server = await mailServer();
    const { send } = await sender(mailTo(server.url) + SITE_URL, {
      'templates/hi.html': '<h1>Hi</h1><a href="/a?b=$b&amp;c=d">Go</a> $urlUtilities.absolute("/e")',
    });
    await send({ to: 'ada@example.org', subject: 'Hi', template: 'hi', data: { b: 'x y' } });
    expect(server.received[0].text).toBe('Hi\n\nGo <https://club.example/a?b=x%20y&c=d> https://club.example/e');
    expect(server.received[0].html).toContain('href="https://club.example/a?b=x%20y&amp;c=d"');
  });

  test.each(['', 'urls="prefix"'])("the language is the visitor's unless the action names one (%s)", async (urls) => {
    const server = await mailServer();
    const { send } = await sender(`${mailTo(server.url)}<locales ${urls}>en fr de</locales>`, {
      'templates/hi.txt': '#set($subject = $messages.get("hi"))$numberUtilities.format(1.5, "0.0")',
      'templates/hi_de.txt': '#set($subject = "Hallo & Co")Deutsch',
      'messages/messages.properties': 'hi=Hello',
      'messages/messages_fr.properties': 'hi=Salut',
    });
    const message = { to: 'ada@example.org', template: 'hi' };
    await send(urls ? { ...message, locale: 'fr' } : message, { 'accept-language': 'fr' });
    await send({ ...message, locale: 'de-CH' }, { 'accept-language': 'fr' });
    await send({ ...message, locale: 'ja' });
    expect(server.received.map(({ subject, text }) => `${subject}: ${text?.trim()}`)).toEqual([
      'Salut: 1,5',
      'Hallo & Co: Deutsch',
      'Hello: 1.5',
    ]);
  });

  test('a missing template and a mistake in one are named', async () => {
    const { site, send } = await sender('', { 'templates/mail/welcome.html': 'a\n#if(' });
    expect(await send({ ...HELLO, template: 'mail/welcom' })).toContain('template-not-found');
    expect(site.logText).toContain('Did you mean "mail/welcome"?');
    expect(await send({ ...HELLO, template: 'mail/welcome' })).toContain('templates/mail/welcome.html:2');
  });

  test('a host that the request names never gets into a link', async () => {
    const server = await mailServer();
    const { site, send } = await sender(`${mailTo(server.url)}<trust-proxy>true</trust-proxy>`, {
      'templates/link.txt': '$urlUtilities.absolute("/reset")',
    });
    const message = { to: 'ada@example.org', subject: 'Link', template: 'link' };
    expect(await send(message, { 'x-forwarded-host': 'other.example' })).toContain('site-url-missing');
    expect(await send(HELLO, { 'x-forwarded-host': 'other.example' })).toBe('sent');
    await send(message);
    expect(server.received.map(({ text }) => text?.trim())).toEqual(['Hello', `${site.origin}/reset`]);
  });
});

describe("a visitor's text", () => {
  test('adds no header and no recipient', async () => {
    const server = await mailServer();
    const { send } = await sender(mailTo(server.url));
    const text = 'x", <b@example.org>\r\nBcc: c@example.org\r\n\r\n.\r\nRCPT TO:<d@example.org>';
    const named = { name: text, address: 'ada@example.org' };
    const attachments = [{ filename: text, content: text }];
    await send({ to: named, replyTo: named, subject: text, text, headers: { 'X-Note': text }, attachments });
    const [mail] = server.received;
    expect(mail.recipients).toEqual(['ada@example.org']);
    expect(mail.headers.has('bcc')).toBe(false);
    expect(mail.replyTo?.value).toHaveLength(1);
    expect(mail.text).toBe(text.replaceAll('\r', ''));
  });

  test.each([
    { to: 'a@example.org, b@example.org' },
    { to: 'a@example.org;b@example.org' },
    { to: 'a@example.org\r\nBcc: b@example.org' },
    { to: 'a@example.org, Bob <b@example.org>' },
    { to: '<a@example.org> <b@example.org>' },
    { to: 'group:a@example.org;' },
    { to: { address: ['a@example.org'] } },
    { to: [['a@example.org']] },
    { to: [null] },
    { to: null },
    { replyTo: 'a@example.org b@example.org' },
    { headers: { Bcc: 'b@example.org' } },
    { text: { path: 'config.xml' } },
    { attachments: [{ filename: 'a', path: 'config.xml' }] },
    { subject: null },
    { text: null },
  ])('is refused in %j', async (fields) => {
    const { send } = await sender('');
    expect(await send({ ...HELLO, ...fields })).toContain('(invalid-mail)');
  });

  test('that passes for an address is one address to nodemailer', () => {
    const part = fc.string({ unit: fc.constantFrom(...'abé.+,;:<>"@() \n\\'), maxLength: 3 });
    fc.assert(
      fc.property(part, part, (before, after) => {
        let address;
        try {
          ({ address } = mailboxOf(`${before}a@b${after}`, 'to'));
        } catch {
          return;
        }
        expect(addressparser(address)).toEqual([{ name: '', address }]);
      }),
      { seed: 1, numRuns: 2000 },
    );
  });
});

describe('the mail server', () => {
  test('gets the password, the blind copies and an attached upload, also when the action does not wait', async () => {
    const server = await mailServer({
      authOptional: false,
      allowInsecureAuth: true,
      onAuth: ({ username, password }, _, done) => done(null, { user: password === 'p#/w' && username }),
    });
    const site = await siteWith({
      ...configWith(mailTo(server.url.replace('//', '//me%40x:p%23%2Fw@'))),
      ...pageWith('ok'),
      'pages/index.xml': '<page><form name="f" action="Send"/></page>',
      'forms/f.xml': '<form><element name="file" type="file"/></form>',
      'actions/Send.ts': `export default ({ mail, form }) => {
        mail.send({ to: 'a@example.org', bcc: ['b@example.org'], subject: 's', text: 't', attachments: [form.values.file] });
      }`,
    });
    const body = new FormData();
    body.set('file', new File(['bytes'], 'cv.txt'));
    await fetch(`${site.origin}/index.html`, { method: 'POST', body });
    await site.close();
    expect(server.received).toMatchObject([{ recipients: ['a@example.org', 'b@example.org'] }]);
    expect(server.received[0].headers.has('bcc')).toBe(false);
    expect(server.received[0].attachments).toMatchObject([{ filename: 'cv.txt', content: Buffer.from('bytes') }]);
  });

  test('that refuses, in whole or in part, or is down, gives an error without the password', async () => {
    const server = await mailServer({ disabledCommands: ['STARTTLS', 'AUTH'] });
    const { site, send } = await sender(mailTo(server.url.replace('//', '//me:hidden@')));
    expect(await send({ ...HELLO, to: 'nobody@example.org' })).toMatch(/mailbox unavailable.*mail-not-sent/);
    expect(await send({ ...HELLO, cc: 'nobody@example.org' })).toContain('refused nobody@example.org');
    await server.close();
    expect(await send(HELLO)).toContain('ECONNREFUSED');
    expect(JSON.stringify(site.log)).not.toContain('hidden');
  });

  test.each(['onConnect', 'onData'])('that hangs in %s gives an error, for the mail that waits too', async (step) => {
    let calls = 0;
    const server = await mailServer({ [step]: () => void calls++ });
    const { send } = await sender(mailTo(server.url, 'seconds="0.5"'));
    const results = await send(Array(40).fill(HELLO));
    expect(results).toContain('within 0.5 s');
    expect(results).not.toMatch(/^sent$/m);
    expect(calls).toBeLessThanOrEqual(5);
  });

  test.each([
    ['smtps', true],
    ['smtp', false],
  ])('is spoken to over TLS with %s, and its certificate is checked', async (scheme, secure) => {
    const server = await mailServer({
      secure,
      disabledCommands: [],
      onMailFrom: (_, session, done) => done(session.secure ? undefined : new Error('not encrypted')),
    });
    const url = server.url.replace('smtp', scheme);
    expect(await (await sender(mailTo(url))).send(HELLO)).toMatch(/certificate.*mail-not-sent/);
    expect(await (await sender(mailTo(`${url}?tls.rejectUnauthorized=false`))).send(HELLO)).toBe('sent');
  });

  test('that takes few connections gets many mails', async () => {
    const server = await mailServer({ maxClients: 10 });
    const { send } = await sender(mailTo(server.url));
    expect(await send(Array(25).fill(HELLO))).toBe('sent');
    expect(server.received).toHaveLength(25);
  });

  test.each([
    ['<mail url="smtp://me:se#cret@example.org" from="a@example.org"/>', 'invalid-mail-url'],
    ['<mail url="smtp.example.org:587" from="a@example.org"/>', 'invalid-mail-url'],
    ['<mail url="smtp://example.org" from="Club"/>', 'invalid-mail'],
  ])('is checked at the start: %s', async (element, code) => {
    await expect(siteWith(configWith(element))).rejects.toMatchObject({ code, place: expect.anything() });
    const { stdout, stderr } = await runCommand(['check'], { cwd: folderWith(configWith(element)) });
    expect(stdout + stderr).toMatch(new RegExp(`config.xml:2.*${code}`));
  });
});

test.each(['', mailTo('')])('with no server, development logs the mail and production fails (%s)', async (config) => {
  const { site, send } = await sender(config);
  expect(await send(HELLO)).toBe('sent');
  expect(site.logText).toContain('To: ada@example.org\nSubject: Hello\n\nHello');
  const production = await sender(config, {}, { production: true });
  expect(await production.send(HELLO)).toContain('mail-not-configured');
});

test('a startup action sends mail, with links under the base path', async () => {
  const server = await mailServer();
  await siteWith({
    ...configWith(`${mailTo(server.url)}${SITE_URL}<base-path>/in</base-path><startup-action name="Up"/>`),
    'actions/Up.ts': `export default ({ mail }) => mail.send({ to: 'a@example.org', subject: 'Up', template: 'up' })`,
    'templates/up.txt': '$urlUtilities.absolute("/news/")',
  });
  expect(server.received[0].text?.trim()).toBe('https://club.example/in/news/');
});

test('a guard that is run for a stranger sends nothing, even with a `mail` that it kept and does not await', async () => {
  const server = await mailServer();
  const site = await siteWith({
    ...configWith(`${mailTo(server.url)}<startup-action name="Keep"/><path-action path="/news/*" name="Guard"/>`),
    ...pageWith('#foreach($post in $content.find({"under": "news"}))$post.path#end'),
    'pages/news/default.xml': '<page/>',
    'content/news/a.md': 'A',
    'actions/Keep.ts': `export default ({ site, mail }) => site.setAttribute('mail', mail)`,
    'actions/Guard.ts': `export default ({ site, mail }) => {
      for (const each of [mail, site.getAttribute('mail')]) each.send(${JSON.stringify(HELLO)});
    }`,
  });
  await site.get('/news/a.html');
  await expect.poll(() => server.received).toHaveLength(2);
  site.writeNow({ 'content/news/b.md': 'B', 'content/news/c.md': 'C' });
  expect(await site.text('/')).toContain('news/c.md');
  await site.close();
  expect(server.received).toHaveLength(2);
});

test('the pages that the site asks itself for send nothing', async () => {
  const server = await mailServer();
  const site = await siteWith({
    ...configWith(`${mailTo(server.url)}${SITE_URL}<sitemap/>`),
    ...pageWith('Home'),
    'pages/index.xml': '<page><page-action name="Tell"/></page>',
    'actions/Tell.ts': `export default ({ mail }) => mail.send(${JSON.stringify(HELLO)})`,
  });
  expect(await site.text('/sitemap.xml')).toContain('https://club.example/');
  expect(server.received).toEqual([]);
  await site.get('/');
  expect(server.received).toHaveLength(1);
});
