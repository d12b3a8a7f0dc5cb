import { expect, test } from 'vitest';
import { serveFolder } from '../support/site.js';
import { captures, exampleSite, snippetOn } from './example-site.js';

const BOOK = '/guest-book.html';
const messagesOn = (html) => captures(html, /<blockquote[^>]*>(.*?)<\/blockquote>/gs);

test('the suggested message shows as typed, to every visitor and after a restart', async () => {
  const site = await exampleSite({}, { production: true });
  expect(await site.visitor().text(BOOK)).toContain('No messages yet');
  const reply = await site.post(BOOK, { name: 'Zoé', message: snippetOn(await site.text('/how/guest-book.html')) });
  expect([reply.status, reply.headers.get('location')]).toEqual([303, BOOK]);
  expect(await site.text(BOOK)).toContain('Your message is in the book');
  const shown = ['&lt;script&gt;alert(1)&lt;/script&gt; #set($x = 1)'];
  expect(messagesOn(await site.visitor().text(BOOK))).toEqual(shown);
  await site.close();
  expect(messagesOn(await (await serveFolder(site.folder)).text(BOOK))).toEqual(shown);
});

test.each(['2025-03-01', '---\ndraft: true\n---', '007'])('the message %j stays text', async (message) => {
  const site = await exampleSite({}, { production: true });
  await site.post(BOOK, { name: 'Zoé', message });
  expect(messagesOn(await site.text(BOOK))).toEqual([message]);
});

test('an invalid message comes back, and is not stored', async () => {
  const site = await exampleSite();
  const { status, body } = await site.post(BOOK, { name: '', message: 'Lovely ferns' });
  expect(status).toBe(422);
  expect(body).toMatch(/<title>Error: Guest book.*Lovely ferns<\/textarea>/s);
  expect(await site.text(BOOK)).toContain('No messages yet');
});

test('the book shows ten messages a page, newest first', async () => {
  const site = await exampleSite();
  for (let visit = 1; visit <= 11; visit++) await site.post(BOOK, { name: 'Zoé', message: `Visit ${visit}` });
  const html = await site.text(BOOK);
  expect(html).toContain('11 messages');
  expect(messagesOn(html)).toHaveLength(10);
  expect(messagesOn(await site.text(captures(html, /rel="next" href="(.*?)"/g)[0]))).toEqual(['Visit 1']);
});
