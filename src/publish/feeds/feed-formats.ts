import { escapeHtml } from '../../views/escaping/escapers.js';
import { xmlText } from '../../xml/write-xml.js';
import type { FeedFormat } from './declared-feeds.js';

export interface Post {
  readonly url: string;
  /** The URL is the id of a post that has no other. */
  readonly id: string | undefined;
  readonly title: string;
  readonly summary: string;
  readonly html: string;
  readonly published: Date;
  readonly updated: Date;
  readonly authors: readonly string[];
  readonly tags: readonly string[];
}

/** All its URLs are absolute. */
export interface Channel {
  readonly url: string;
  readonly homeUrl: string;
  readonly title: string;
  readonly description: string | undefined;
  readonly author: string;
  readonly language: string | undefined;
  readonly posts: readonly Post[];
}

const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>';

const tag = (name: string, text: string | undefined, attributes = ''): string =>
  text ? `<${name}${attributes}>${xmlText(text)}</${name}>` : '';

const lines = (...parts: (string | string[])[]): string => parts.flat().filter(Boolean).join('\n');

/** Not the time of writing, so that an unchanged feed keeps its bytes and its ETag. */
const lastChangeOf = ({ posts }: Channel): Date =>
  new Date(posts.reduce((latest, { updated }) => Math.max(latest, updated.getTime()), 0));

/** RFC 4287. */
function atom(channel: Channel): string {
  const author = (name: string): string => `<author>${tag('name', name)}</author>`;
  const entry = (post: Post): string =>
    lines(
      '<entry>',
      tag('id', post.id ?? post.url),
      tag('title', post.title),
      `<link rel="alternate" type="text/html" href="${xmlText(post.url)}"/>`,
      tag('published', post.published.toISOString()),
      tag('updated', post.updated.toISOString()),
      post.authors.map(author),
      post.tags.map((term) => `<category term="${xmlText(term)}"/>`),
      tag('summary', post.summary),
      tag('content', post.html, ' type="html"'),
      '</entry>',
    );
  return lines(
    DECLARATION,
    `<feed xmlns="http://www.w3.org/2005/Atom"${channel.language ? ` xml:lang="${channel.language}"` : ''}>`,
    tag('id', channel.url),
    tag('title', channel.title),
    tag('subtitle', channel.description),
    `<link rel="self" type="application/atom+xml" href="${xmlText(channel.url)}"/>`,
    `<link rel="alternate" type="text/html" href="${xmlText(channel.homeUrl)}"/>`,
    tag('updated', lastChangeOf(channel).toISOString()),
    author(channel.author),
    channel.posts.map(entry),
    '</feed>\n',
  );
}

/** RSS 2.0. Its own `author` is an email address, so names go in `dc:creator`. Readers take a description as HTML. */
function rss(channel: Channel): string {
  const item = (post: Post): string =>
    lines(
      '<item>',
      tag('title', post.title),
      tag('link', post.url),
      tag('guid', post.id ?? post.url, ` isPermaLink="${post.id === undefined}"`),
      tag('pubDate', post.published.toUTCString()),
      post.authors.map((name) => tag('dc:creator', name)),
      post.tags.map((name) => tag('category', name)),
      tag('description', escapeHtml(post.summary)),
      tag('content:encoded', post.html),
      '</item>',
    );
  return lines(
    DECLARATION,
    '<rss version="2.0" xmlns:atom="http://www.w3.org/2005/Atom" xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:content="http://purl.org/rss/1.0/modules/content/">',
    '<channel>',
    tag('title', channel.title),
    tag('link', channel.homeUrl),
    tag('description', escapeHtml(channel.description ?? channel.title)),
    tag('language', channel.language),
    tag('lastBuildDate', lastChangeOf(channel).toUTCString()),
    `<atom:link rel="self" type="application/rss+xml" href="${xmlText(channel.url)}"/>`,
    channel.posts.map(item),
    '</channel>',
    '</rss>\n',
  );
}

/** JSON Feed 1.1. */
function json(channel: Channel): string {
  const items = channel.posts.map((post) => ({
    id: post.id ?? post.url,
    url: post.url,
    title: post.title,
    summary: post.summary || undefined,
    content_html: post.html,
    date_published: post.published,
    date_modified: post.updated,
    authors: post.authors.length > 0 ? post.authors.map((name) => ({ name })) : undefined,
    tags: post.tags.length > 0 ? post.tags : undefined,
  }));
  const feed = {
    version: 'https://jsonfeed.org/version/1.1',
    title: channel.title,
    description: channel.description,
    home_page_url: channel.homeUrl,
    feed_url: channel.url,
    language: channel.language,
    authors: [{ name: channel.author }],
    items,
  };
  return `${JSON.stringify(feed, undefined, 2)}\n`;
}

export const FORMATS: Record<FeedFormat, { type: string; write(channel: Channel): string }> = {
  atom: { type: 'application/atom+xml; charset=utf-8', write: atom },
  rss: { type: 'application/rss+xml; charset=utf-8', write: rss },
  json: { type: 'application/feed+json; charset=utf-8', write: json },
};
