// The blog starter, and a blog that is imported from Hugo.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expectIn, pagewright, postFiles, postText, writeFiles } from './sites.js';

/** The server has heard of a change by then, but does nothing about it until it is asked. */
const NOTICE_MILLISECONDS = 150;

function writeBlog(site, size) {
  pagewright(['init', site, '--starter', 'blog']);
  writeFiles(site, postFiles(size));
}

function savePost(site, number, changes) {
  writeFiles(site, { [`content/posts/post-${number}.md`]: postText(number, changes) });
  return sleep(NOTICE_MILLISECONDS);
}

const blog = {
  name: 'blog',
  unit: 'posts',
  size: 1000,
  write: writeBlog,
  async visit({ visitor, site, size, time, timeFirst }) {
    const post = (number) => visitor.expect(`/posts/post-${number}/`, `<h1>Post ${number}</h1>`, `Post ${number + 1}<`);
    const search = (words, title) => visitor.expect(`/search/?q=${words}`, `${title}<`);
    const feed = (title) => visitor.expect('/feed.atom', `${title}<`);
    const newest = size - 1;
    let title;
    let edits = 0;
    const edit = () => savePost(site, newest, { title: (title = `River edit${++edits}`) });

    await timeFirst('first post', () => post(0));
    await time('uncached post', (round) => post(round + 1));
    await time('post after an edit', () => visitor.expect(`/posts/post-${newest}/`, `<h1>${title}</h1>`), edit);
    await time('picture after an edit', () => visitor.expect('/posts/pictures/hills.png', 'PNG'), edit);
    await timeFirst('first search', () => search('post+77', 'Post 77'));
    await time('search', (round) => search(`post+${round}`, `Post ${round}`));
    await time('search for a common word after an edit', () => search('river', title), edit);
    await time('feed', () => feed(title));
    await time('feed after an edit', () => feed(title), edit);
  },
};

const NO_INDEX = '<meta name="robots" content="noindex">';

const wholeBlog = {
  name: 'whole blog',
  unit: 'posts',
  size: 200,
  write(site, size) {
    writeBlog(site, size);
    const config = readFileSync(path.join(site, 'config.xml'), 'utf8');
    writeFiles(site, { 'config.xml': config.replace('<search/>', ''), 'content/unlisted.md': '---\ntitle: A\n---\n' });
  },
  async visit({ visitor, site, size, time, timeFirst }) {
    const sitemap = (number) => visitor.expect('/sitemap.xml', `/posts/post-${number}/<`);
    await timeFirst('first sitemap', () => sitemap(size - 1));
    await time(
      'sitemap after an edit',
      async (round) => assert.equal((await sitemap(7)).includes('/unlisted/<'), round % 2 === 0),
      (round) => {
        writeFiles(site, { 'content/unlisted.md': `---\ntitle: A\n---\n${round % 2 === 0 ? 'Shown' : NO_INDEX}` });
        return sleep(NOTICE_MILLISECONDS);
      },
    );
    await savePost(site, size);
    await timeFirst('sitemap after a new post', () => sitemap(size));
  },
  expectBuilt(read, size) {
    for (const name of ['feed.atom', 'sitemap.xml', 'index.html']) expectIn(read(name), `/posts/post-${size - 1}/`);
  },
  isChecked: true,
};

const searchedBlog = {
  name: 'blog with `<search>`',
  unit: 'posts',
  size: 200,
  write: writeBlog,
  expectBuilt: (read, size) => assert(JSON.parse(read('pagefind/pagefind-entry.json')).languages.en.page_count >= size),
};

const hugoBlog = {
  name: 'Hugo blog',
  unit: 'posts',
  size: 200,
  write: (site, size) =>
    writeFiles(site, { 'hugo.toml': 'baseURL = "https://example.org/"\ntitle = "Blog"\n', ...postFiles(size) }),
  expectImported: (read, size) => expectIn(read(`content/posts/post-${size - 1}.md`), `Post ${size - 1}`),
};

export const POSTS = [blog, wholeBlog, searchedBlog, hugoBlog];
