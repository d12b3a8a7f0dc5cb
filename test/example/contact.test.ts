import { expect, test } from 'vitest';
import { exampleSite, photo, storedMessages } from './example-site.js';

const letter = { name: 'Zoé <b>', email: 'zoe@example.org', message: 'What is eating my hosta?' };

function filledIn(fields, file?) {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) form.set(name, value);
  if (file) form.set('photo', file);
  return form;
}

test('a message is stored with its photo, and the thanks show once after the redirect', async () => {
  const site = await exampleSite();
  const reply = await site.post(
    '/contact.html',
    filledIn(letter, new File([photo], 'leaf.png', { type: 'image/png' })),
  );
  expect([reply.status, reply.headers.get('location')]).toEqual([303, '/contact.html']);
  expect(storedMessages(site)).toMatchObject([{ ...letter, version: 1, photo: 'photo-leaf.png', bytes: photo }]);
  expect(await site.visitor().text('/contact.html')).not.toContain('We have your message');
  expect(await site.text('/contact.html')).toContain('We have your message');
  expect(await site.text('/contact.html')).not.toContain('We have your message');
});

test('the photo is optional, and a second message does not replace the first', async () => {
  const site = await exampleSite();
  await site.post('/contact.html', filledIn(letter));
  await site.post('/contact.html', filledIn({ ...letter, message: 'And what is eating my lupins?' }));
  expect(storedMessages(site)).toMatchObject([{ photo: null }, { photo: null }]);
});

test('an invalid message comes back with what was typed and every error, and is not stored', async () => {
  const site = await exampleSite();
  const { status, body } = await site.post('/contact.html', filledIn({ ...letter, email: 'zoe', message: '' }));
  expect(status).toBe(422);
  expect(body).toContain('<title>Error: Write to us');
  expect(body).toContain('value="Zoé &lt;b&gt;"');
  expect(body.match(/aria-invalid="true"/g)).toHaveLength(2);
  expect(storedMessages(site)).toEqual([]);
});

test.each([
  ['is no picture', new File(['Dear nursery'], 'letter.txt', { type: 'text/plain' })],
  ['is too large', new File([photo, Buffer.alloc(6_000_000)], 'field.png', { type: 'image/png' })],
])('a file that %s is refused', async (_fault, file) => {
  const site = await exampleSite();
  const { status, body } = await site.post('/contact.html', filledIn(letter, file));
  expect(status).toBe(422);
  expect(body.match(/<input[^>]*aria-invalid="true"[^>]*>/g)).toEqual([expect.stringContaining('name="photo"')]);
  expect(storedMessages(site)).toEqual([]);
});

test('a message posted from another site is refused', async () => {
  const site = await exampleSite();
  expect((await site.post('/contact.html', filledIn(letter), { 'sec-fetch-site': 'cross-site' })).status).toBe(403);
  expect(storedMessages(site)).toEqual([]);
});

test('a double click sends one message', async () => {
  const site = await exampleSite();
  await Promise.all([1, 2].map(() => site.post('/contact.html', filledIn(letter))));
  expect(storedMessages(site)).toHaveLength(1);
});
