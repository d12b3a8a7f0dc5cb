import { decodeHTML } from 'entities';
import type { Client } from '../../../support/client.js';

const attributesOf = (tag: string): Record<string, string> =>
  Object.fromEntries([...tag.matchAll(/([\w-]+)="([^"]*)"/g)].map(([, name, value]) => [name, decodeHTML(value)]));

export const tagsIn = (html: string, name: string) =>
  [...html.matchAll(new RegExp(`<${name}\\b[^>]*>`, 'g'))].map(([tag]) => attributesOf(tag));

export const linksIn = (html: string) => tagsIn(html, 'a').map(({ href }) => href);

/** Sends a page's first form with its hidden inputs and `fields`. */
export function submit(client: Client, html: string, fields: Record<string, string> = {}) {
  const hidden = tagsIn(html, 'input').filter(({ type }) => type === 'hidden');
  const sent = { ...Object.fromEntries(hidden.map(({ name, value }) => [name, value])), ...fields };
  return client.post(tagsIn(html, 'form')[0].action, sent);
}
