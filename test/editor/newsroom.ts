import { readFileSync } from 'node:fs';
import path from 'node:path';
import { decodeHTML } from 'entities';
import { parse } from 'parse5';
import type { Client } from '../support/client.js';
import type { Files } from '../support/folder.js';
import { configWith, siteWith, type TestSite } from '../support/site.js';

export const REX = '---\ntitle: Rex # our first\ndate: 2024-03-01\ntags: [dogs]\n---\n\nMeet **Rex**.\n';

/** `/in` logs anyone in with any roles, and `/list.html` has the titles that its visitor may see. */
export const newsroomFiles = (elements = '<editor/>'): Files => ({
  ...configWith(`<name>Kennel club</name><route path="/in" action="LogIn"/>${elements}`),
  'actions/LogIn.ts': `export default ({ session, request, response }) => {
    const name = request.getParameter('name');
    session.logIn({ id: name, name, roles: request.getParameter('roles').split(' ') });
    response.send('in');
  };`,
  'pages/default.xml': '<page/>',
  'pages/list.xml': '<page><template>list</template></page>',
  'templates/list.html': '#foreach($one in $content.find({"sort": "title"}))$!one.title;#end',
  'templates/basic.html':
    '<!doctype html><html lang="en"><head><title>$!page.title</title></head><body><main><h1>$!page.title</h1>$content.get($page.path)</main></body></html>',
});

export async function loggedIn(site: Pick<TestSite, 'visitor'>, roles = 'editor', name = 'Ada') {
  const visitor = site.visitor();
  await visitor.get(`/in?name=${name}&roles=${encodeURIComponent(roles)}`);
  return visitor;
}

/** By default in production, where the author's own machine sees no drafts. */
export async function newsroom(files: Files = { 'content/news/rex.md': REX }, elements?: string, production = true) {
  const site = await siteWith({ ...newsroomFiles(elements), ...files }, { production });
  const stored = (name) => readFileSync(path.join(site.folder, 'content', name), 'utf8');
  return { site, stored, ada: await loggedIn(site) };
}

function* elementsIn(node) {
  for (const child of node.childNodes ?? []) {
    if (child.tagName) yield { ...child, ...Object.fromEntries(child.attrs.map(({ name, value }) => [name, value])) };
    yield* elementsIn(child);
  }
}

/** What a browser would send for the entry's form. */
export function fieldsIn(html: string): string[][] {
  const form = [...elementsIn(parse(html))].find(({ id }) => id === 'entry');
  return [...elementsIn(form ?? {})].flatMap((control) => {
    const { tagName, name, value = '' } = control;
    if (!name || tagName === 'button' || (control.type === 'checkbox' && !('checked' in control))) return [];
    if (tagName === 'textarea') return [[name, (control.childNodes[0]?.value ?? '').replaceAll('\n', '\r\n')]];
    if (tagName === 'input') return [[name, value]];
    return [...elementsIn(control)].filter((option) => 'selected' in option).map((option) => [name, option.value]);
  });
}

export const problemIn = (html: string) => decodeHTML(/role="alert">([^<]*)/.exec(html)?.[1] ?? '');

/** Opens an entry's form. `send` posts it with some fields changed, and those that are null left out. */
export async function open(editor: Client, query: string | Record<string, string> = {}) {
  const url = `/edit/entry?${new URLSearchParams(typeof query === 'string' ? { path: query } : query)}`;
  const page = await editor.get(url);
  const fields = fieldsIn(page.body);
  const values = Object.fromEntries(fields);
  async function send(changes = {}, more = '') {
    const changed = Object.entries({ _do: 'save', ...changes }).filter(([, value]) => value !== null);
    const reply = await editor.post(url + more, [...fields.filter(([name]) => !(name in changes)), ...changed]);
    const savedAs = new URL(reply.headers.get('location') ?? '', editor.origin).searchParams.get('path');
    return { ...reply, savedAs, problem: problemIn(reply.body) };
  }
  return { page, values, send };
}

export const save = async (editor: Client, query, changes = {}) => (await open(editor, query)).send(changes);

export async function change(editor: Client, form: 'rename' | 'delete', path: string, name = '') {
  const version = (await open(editor, path)).values._version;
  return editor.post(`/edit/rename?path=${path}`, { _form: `edit/${form}`, version, name });
}

export async function upload(editor: Client, name: string, bytes, folder = 'news/') {
  const fields = new FormData();
  fields.set('folder', folder);
  fields.set('file', new File([bytes], name));
  const reply = await editor.post('/edit/upload', fields, { accept: 'application/json' });
  return { status: reply.status, ...JSON.parse(reply.body) };
}

/** The title and the status of each row. */
export async function listed(editor: Client, query = '') {
  const rows = (await editor.text(`/edit/?${query}`)).matchAll(/<li>[^]*?">([^<]*)<\/a>[^]*?class="status (\w+)/g);
  return Array.from(rows, ([, title, status]) => `${title} ${status}`);
}
