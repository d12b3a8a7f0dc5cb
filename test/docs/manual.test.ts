import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { runCommand } from '../support/command.js';
import { project } from '../support/folder.js';
import { siteWith } from '../support/site.js';

const read = (name: string) => readFileSync(path.join(project, name), 'utf8');
const pages = readdirSync(path.join(project, 'docs'), { recursive: true, encoding: 'utf8' }).filter((name) =>
  name.endsWith('.md'),
);

/** Each listing that has a file's name on the line above it. */
const filesIn = (text: string) =>
  Object.fromEntries(
    [...text.matchAll(/^`([\w./-]+)`\n\n```\w*\n([^]*?)^```/gm)].map(([, name, content]) => [name, content]),
  );

test('the tutorial can be followed in an empty folder, with the server running', async () => {
  const site = await siteWith({});
  const open = async (url: string) => {
    const { headers, body } = await site.get(url);
    return headers.has('location') ? site.text(headers.get('location')!) : body;
  };
  const steps = read('docs/start/tutorial.md').split(/^## /m).slice(1);
  for (const step of steps.slice(0, -1)) {
    site.write(filesIn(step));
    const [, url, text] = /Open <http:\/\/127.0.0.1:8080(.*?)>\. It says `(.*?)`/.exec(step)!;
    await expect.poll(() => open(url), { timeout: 10_000 }).toContain(text);
  }
  await site.post('/join.html', { name: '<b>Ada</b>', email: 'ada@example.org' });
  expect(await open('/members/')).toContain('Hello, &lt;b&gt;Ada&lt;/b&gt;.');
  for (const [, command] of steps.at(-1)!.matchAll(/^npx pagewright (.*)/gm)) {
    expect(await runCommand(command.split(' '), { cwd: site.folder }), command).toMatchObject({ code: 0, stderr: '' });
  }
});

test.each([
  ['README.md', '/?name=Ada', '<h1>Hello, Ada!</h1>'],
  ['docs/guides/accounts.md', '/account/log-in', 'href="/site.css"'],
  ['docs/reference/tapestry/components.md', '/', 'Mia'],
  ['docs/reference/tapestry/component-expressions.md', '/', 'Mia and friends'],
  ['docs/reference/tapestry/component-forms.md', '/', 'name="email"'],
  ['docs/reference/tapestry/component-reference.md', '/?name=Mia', 'document.title = "Hello, Mia"'],
  ['docs/reference/jpublish/servlet-api.md', '/export.html?a=1&b=2', 'a\nb\n'],
  ['docs/reference/xml/xml-rules.md', '/news.xml', '<p>Meet Rex.</p>'],
])('the site that %s lists runs', async (name, url, expected) => {
  expect(await (await siteWith(filesIn(read(name)))).text(url)).toContain(expected);
});

test('the README lists every page of the manual', () => {
  const topics = pages.filter((name) => path.basename(name) !== 'index.md');
  expect(topics.filter((name) => !read('README.md').includes(`(docs/${name})`))).toEqual([]);
  expect(topics.filter((name) => !read('docs/README.md').includes(`(${name})`))).toEqual(['README.md']);
});

test('every page has a place in its folder’s menu', () => {
  expect(pages.filter((name) => !/^---\nweight: \d+\n/.test(read(`docs/${name}`)))).toEqual(['README.md']);
});

test('every link within the manual leads to a file, and to a heading in it', () => {
  const anchorsOf = (name: string) =>
    [...read(name).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = ['README.md', 'CHANGELOG.md', 'CONTRIBUTING.md', ...pages.map((name) => `docs/${name}`)].flatMap(
    (from) =>
      [
        ...read(from)
          .replace(/```[^]*?```|`.*?`/g, '')
          .matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g),
      ].flatMap(([link, file, anchor]) => {
        const target = file ? path.join(path.dirname(from), file) : from;
        return existsSync(path.join(project, target)) && (!anchor || anchorsOf(target).includes(anchor))
          ? []
          : `${from} ${link}`;
      }),
  );
  expect(broken).toEqual([]);
});
