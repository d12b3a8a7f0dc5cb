// What the subjects of features.js make and visit their sites with.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { MAIN } from '../servers.js';

export function writeFiles(site, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(site, name)), { recursive: true });
    writeFileSync(path.join(site, name), text);
  }
}

/** `fileAt` gives a name and a text for each number below `count`. */
export const numberedFiles = (count, fileAt) => Object.fromEntries(Array.from({ length: count }, (_, n) => fileAt(n)));

/** Runs a command, and gives what it printed. */
export function pagewright(commandArguments, { status = 0, input } = {}) {
  const result = spawnSync(process.execPath, [MAIN, ...commandArguments], { input, encoding: 'utf8' });
  assert.equal(result.status, status, result.stdout + result.stderr);
  return result.stdout + result.stderr;
}

let seed = 1;
const random = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
/** By Zipf's law, from a vocabulary of 50,000. */
const words = (count) =>
  Array.from({ length: count }, () => `w${Math.floor(50_000 ** random()).toString(36)}`).join(' ');

/** A higher number is newer. */
const dateOf = (number) => new Date(Date.UTC(2000, 0, 1, number)).toISOString();

/** About 200 words, of which `river` is in every post. */
export const postText = (number, { title = `Post ${number}`, end = '' } = {}) =>
  `---\ntitle: ${title}\ndate: ${dateOf(number)}\ntags: [tag${number % 20}, news]\n---\n` +
  `The river ${words(60)}.\n\n## ${words(3)}\n\n${words(70)} *${words(2)}*.\n\n${words(60)}. ${end}\n`;

export const postFiles = (count, folder = 'content/posts') =>
  numberedFiles(count, (number) => [`${folder}/post-${number}.md`, postText(number)]);

export function expectIn(text, ...parts) {
  for (const part of parts) assert(text.includes(part), `"${part}" is not in:\n${text.slice(0, 3000)}`);
}

/** Keeps its cookies, and follows no redirect. */
export class Visitor {
  #cookies = new Map();

  constructor(origin) {
    this.origin = origin;
  }

  async #request(url, { headers, ...options } = {}) {
    const all = { cookie: [...this.#cookies.values()].join('; '), 'accept-encoding': 'identity', ...headers };
    const response = await fetch(this.origin + url, { redirect: 'manual', headers: all, ...options });
    for (const cookie of response.headers.getSetCookie()) this.#cookies.set(cookie.split('=')[0], cookie.split(';')[0]);
    return { status: response.status, text: await response.text() };
  }

  /** Gives the page, which must have all the `parts`. */
  async expect(url, ...parts) {
    const { status, text } = await this.#request(url);
    assert.equal(status, 200, `${url}: ${text}`);
    expectIn(text, ...parts);
    return text;
  }

  /** Fields go URL-encoded, and FormData as multipart. */
  async post(url, fields, expectedStatus, headers) {
    const body = fields instanceof FormData ? fields : new URLSearchParams(fields);
    const { status, text } = await this.#request(url, { method: 'POST', body, headers });
    assert.equal(status, expectedStatus, `${url}: ${text}`);
    return text;
  }
}
