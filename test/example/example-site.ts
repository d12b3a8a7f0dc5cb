import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { decodeHTML } from 'entities';
import { expect } from 'vitest';
import type { Client } from '../support/client.js';
import { folderWith, project, writeFiles, type Files } from '../support/folder.js';
import { serveFolder, type SiteSetUp, type TestSite } from '../support/site.js';

export const exampleConfig = readFileSync(path.join(project, 'config.xml'), 'utf8');

/** Shared by all copies, since the almanac takes seconds to compile. A site checks that what it finds here is current. */
const compiledStylesheets = path.join(project, 'node_modules/.cache/example-site/xslt');

/**
 * A copy of the top-level config.xml and example-site/, without its stored data, that lasts for one test.
 * `files` go on top, named as in the project: `example-site/pages/about.xml`.
 */
export function exampleFolder(files: Files = {}): string {
  const folder = folderWith({ 'config.xml': exampleConfig });
  const source = path.join(project, 'example-site');
  cpSync(source, path.join(folder, 'example-site'), {
    recursive: true,
    filter: (file) => file !== path.join(source, 'data'),
  });
  for (const made of [compiledStylesheets, path.join(folder, 'example-site/data')])
    mkdirSync(made, { recursive: true });
  symlinkSync(compiledStylesheets, path.join(folder, 'example-site/data/xslt'), 'junction');
  writeFiles(folder, files);
  return folder;
}

export function exampleSite(files: Files = {}, setUp: Omit<SiteSetUp, 'from'> = {}): Promise<TestSite> {
  return serveFolder(exampleFolder(files), setUp);
}

/** Signs up by the link in the mail, which development prints in the log, and logs in. */
export async function join(site: TestSite, email = 'zoe@example.org', visitor: Client = site) {
  const account = { email, password: 'a snail crosses the wet slab' };
  await visitor.post('/account/sign-up', { email });
  const linkOf = () => /http:\S+token=\S+/.exec(site.logText.split(`To: ${email}`)[1] ?? '')?.[0];
  await expect.poll(linkOf, { timeout: 20_000 }).toContain(site.origin);
  await visitor.post(linkOf()!.replace(site.origin, ''), { password: account.password });
  await visitor.post('/account/log-in', account);
  return account;
}

/** The first request compiles the almanac's stylesheet, for longer than a browser waits on a busy machine. */
export async function siteWithAlmanacReady(): Promise<TestSite> {
  const site = await exampleSite();
  expect((await site.get('/almanac.html')).status).toBe(200);
  return site;
}

/** A PNG of one pixel. */
export const photo = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
  'base64',
);

/** What the contact form has stored, each with the bytes of its photo. */
export function storedMessages(site: TestSite): Record<string, unknown>[] {
  const inbox = path.join(site.folder, 'example-site/data/messages');
  return (existsSync(inbox) ? readdirSync(inbox) : []).map((folder) => {
    const record = JSON.parse(readFileSync(path.join(inbox, folder, 'message.json'), 'utf8'));
    return { ...record, bytes: record.photo && readFileSync(path.join(inbox, folder, record.photo)) };
  });
}

/** The first group of every match. */
export const captures = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);

/** What an explanation suggests trying. */
export const snippetOn = (html) => decodeHTML(captures(html, /<pre><code>(.*?)<\/code>/gs)[0]);
