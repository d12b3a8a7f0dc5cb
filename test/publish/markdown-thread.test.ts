import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { SiteMarkdown } from '../../src/content/markdown/site-markdown.js';
import { project } from '../support/folder.js';

// A thread cannot run TypeScript.
const { MarkdownThread } = (await import(
  path.join(project, 'dist/publish/export/markdown-thread.js')
)) as typeof import('../../src/publish/export/markdown-thread.js');

const CODE = '```js\nlet a;\n```';
const TOO_COMPLEX = '\n'.repeat(1_000_002);

function started(texts: string[]) {
  const site = new SiteMarkdown({ modules: [], highlight: true });
  const thread = new MarkdownThread(site, texts.length, () => expect.unreachable());
  onTestFinished(() => thread.stop());
  thread.render(texts);
  return { thread, markdown: site.current, renderedHere: vi.spyOn(site.current, 'htmlOf') };
}

test('the thread renders with the settings of the site, and leaves failures to the page', async () => {
  const { markdown, renderedHere } = started([TOO_COMPLEX, '*a*', '*b*', CODE, ...Array<string>(400).fill('probe')]);
  await vi.waitUntil(() => markdown.renderedAhead?.('probe'), { timeout: 20_000 });
  renderedHere.mockClear();
  expect(markdown.renderTrusted('*b*').text).toBe('<p><em>b</em></p>\n');
  expect(markdown.renderTrusted('*a*').text).toBe('<p><em>a</em></p>\n');
  expect(markdown.renderTrusted(CODE).text).toContain('<span class="hljs-keyword">let</span>');
  expect(renderedHere).not.toHaveBeenCalled();
  expect(() => markdown.renderTrusted(TOO_COMPLEX)).toThrow('needs more than 1,000,000 lines');
});

test('a text is rendered whether or not the thread was given it', () => {
  const { markdown } = started(['*a*']);
  expect(markdown.renderTrusted('*a*').text).toBe('<p><em>a</em></p>\n');
  expect(markdown.renderTrusted('*b*').text).toBe('<p><em>b</em></p>\n');
});

test('the texts of a thread that has ended are rendered without it', async () => {
  const { markdown, renderedHere, thread } = started(['*a*', '*b*']);
  const { renderedAhead } = markdown;
  await thread.stop();
  markdown.renderedAhead = renderedAhead;
  expect(['*a*', '*b*'].map((text) => markdown.renderTrusted(text).text)).toEqual([
    '<p><em>a</em></p>\n',
    '<p><em>b</em></p>\n',
  ]);
  expect(renderedHere).toHaveBeenCalled();
});
