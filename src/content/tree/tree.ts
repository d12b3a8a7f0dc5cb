import { textOf } from '../../java/values/text.js';
import type { Document } from '../entries/document.js';
import type { Entry } from '../entries/entry.js';
import { pagesIn, type Branch, type Outline } from './branch.js';

/** How one request sees an outline. */
export interface TreeReader {
  /** The branches from the top one to the current page. */
  readonly trail: readonly Branch[];
  urlOf(document: Document): string;
  /** The URL of a decoded path, in the visitor's language. */
  urlAt(path: string): string;
  entryOf(document: Document): Entry;
}

/** A shorter title for menus, as Hugo and Docusaurus name it. */
const LABEL_KEYS = ['linkTitle', 'sidebar_label'];

/** `02-getting-started` is `Getting started`. */
function readable(name: string): string {
  const words = name
    .replace(/^(\d{1,3}|\d{4}-\d\d-\d\d)[-_. ]+(?=\p{L})/u, '')
    .replace(/(?<!\d)[-_]+|[-_]+(?!\d)/g, ' ')
    .trim();
  return words.replace(/^\p{Ll}(?!\p{Lu})/u, (letter) => letter.toUpperCase()) || name;
}

/** A page or a folder in a navigation tree. Its values are worked out only when they are read. */
export class TreeNode {
  readonly #branch: Branch;
  readonly #reader: TreeReader;

  constructor(branch: Branch, reader: TreeReader) {
    this.#branch = branch;
    this.#reader = reader;
  }

  get title(): string {
    const { document, name } = this.#branch;
    return textOf(document?.field('title') ?? '') || document?.headings[0]?.text || name;
  }

  /** For a menu. Unlike `title`, it takes only a top heading, and makes words of a name. */
  get label(): string {
    const { document, name } = this.#branch;
    const written = [...LABEL_KEYS, 'title'].map((key) => textOf(document?.field(key) ?? '')).find(Boolean);
    const heading = written ? undefined : document?.headings[0];
    return written || (heading?.level === 1 && heading.text) || readable(name);
  }

  get name(): string {
    return this.#branch.name;
  }

  /** `url`, or for a folder with no page the folder's own path, which a `default.xml` can answer. */
  get href(): string {
    return this.url ?? this.#reader.urlAt(`${this.#branch.stem}/`);
  }

  get url(): string | null {
    const { document } = this.#branch;
    return document ? this.#reader.urlOf(document) : null;
  }

  get entry(): Entry | null {
    const { document } = this.#branch;
    return document ? this.#reader.entryOf(document) : null;
  }

  get children(): TreeNode[] {
    return this.#branch.children.map((child) => new TreeNode(child, this.#reader));
  }

  get childCount(): number {
    return this.#branch.children.length;
  }

  /** At most `limit` children: those round the one that leads to the current page, or else the first. */
  childrenNear(limit: number): TreeNode[] {
    const { children } = this.#branch;
    const { trail } = this.#reader;
    const current = trail.find((_, depth) => trail[depth - 1] === this.#branch);
    const centred = (current ? children.indexOf(current) : 0) - Math.floor(limit / 2);
    const start = Math.max(0, Math.min(centred, children.length - limit));
    return children.slice(start, start + Math.max(0, limit)).map((child) => new TreeNode(child, this.#reader));
  }

  get current(): boolean {
    return this.#reader.trail.at(-1) === this.#branch;
  }

  get containsCurrent(): boolean {
    return this.#reader.trail.includes(this.#branch);
  }

  toString(): string {
    return this.title;
  }

  toJSON(): object {
    const { title, url, current, containsCurrent, children } = this;
    return { title, url, current, containsCurrent, children };
  }
}

/** The top node, which also knows the way to the current page and on from it. */
export class Tree extends TreeNode {
  readonly #outline: Outline;
  readonly #reader: TreeReader;

  constructor(outline: Outline, reader: TreeReader) {
    super(outline.top, reader);
    this.#outline = outline;
    this.#reader = reader;
  }

  get trail(): TreeNode[] {
    return this.#reader.trail.map((branch) => new TreeNode(branch, this.#reader));
  }

  get pages(): TreeNode[] {
    return pagesIn(this.#outline.top).map((branch) => new TreeNode(branch, this.#reader));
  }

  get pageCount(): number {
    return this.#outline.top.pageCount;
  }

  get previous(): TreeNode | null {
    return this.#neighbour(-1);
  }

  get next(): TreeNode | null {
    return this.#neighbour(1);
  }

  #neighbour(step: -1 | 1): TreeNode | null {
    const branch = this.#outline.neighbourOf(this.#reader.trail, step);
    return branch ? new TreeNode(branch, this.#reader) : null;
  }
}
