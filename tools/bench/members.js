// Sets up members-site, or its peer, for the HTTP benchmark.
import assert from 'node:assert/strict';

export const NOTES_PAGE = '/members/notes.html';
const MEMBERS = 32;
const SEEDED_AT_ONCE = 500;

const notes = Array.from({ length: 5000 }, (_, index) => ({
  author: `Member ${index % MEMBERS}`,
  text: `Note ${index}: the boats go out at six & are back by eight, if the river allows.`,
  date: new Date(Date.UTC(2020, 0, 1, index)).toISOString(),
}));

const itemOf = ({ author, text }) => `<li><b>${author}</b> ${text.replace('&', '&amp;')}</li>`;

async function logIn(origin, name) {
  const response = await fetch(`${origin}/log-in?${new URLSearchParams({ name })}`);
  return response.headers.getSetCookie()[0].split(';')[0];
}

async function assertShows(origin, cookie, name, newest) {
  const page = await (await fetch(origin + NOTES_PAGE, { headers: { cookie } })).text();
  assert(page.includes(`Notes for ${name}</h1>\n<ul>${newest.map(itemOf).join('')}</ul>`), `other notes:\n${page}`);
}

/** Stores the notes and logs the members in, then checks the guard, the list and the form. Returns the cookies. */
export async function admitMembers(origin) {
  for (let start = 0; start < notes.length; start += SEEDED_AT_ONCE) {
    const body = JSON.stringify(notes.slice(start, start + SEEDED_AT_ONCE));
    const response = await fetch(`${origin}/seed`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body,
    });
    assert.deepEqual(await response.json(), { stored: SEEDED_AT_ONCE });
  }
  const cookies = [];
  for (let member = 0; member < MEMBERS; member++) cookies.push(await logIn(origin, `Member ${member}`));
  assert.equal((await fetch(origin + NOTES_PAGE)).status, 401);

  const posted = { author: 'Member 0', text: 'Posted through the form' };
  const { status } = await fetch(origin + NOTES_PAGE, {
    method: 'POST',
    headers: { cookie: cookies[0] },
    body: new URLSearchParams({ text: posted.text }),
    redirect: 'manual',
  });
  assert.equal(status, 303);
  const newest = [posted, ...notes.slice(-19).reverse()];
  for (const [member, cookie] of cookies.entries()) await assertShows(origin, cookie, `Member ${member}`, newest);
  return cookies;
}
