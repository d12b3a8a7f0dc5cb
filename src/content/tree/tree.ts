import { textOf } from '../../java/values/text.js';
import type { Document } from '../entries/document.js';
import type { Entry } from '../entries/entry.js';
import type { Branch, Outline } from './branch.js';

/** How one request sees an outline. */
export interface TreeReader {
  /** The branches from the top one to the current page. */
  readonly trail: readonly Branch[];
  urlOf(document: Document): string;
  entryOf(document: Document): Entry;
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
    return this.#outline.pages.map((branch) => new TreeNode(branch, this.#reader));
  }

  get previous(): TreeNode | null {
    return this.#neighbour(-1);
  }

  get next(): TreeNode | null {
    return this.#neighbour(1);
  }

  #neighbour(step: number): TreeNode | null {
    const { pages } = this.#outline;
    const current = this.#reader.trail.at(-1);
    const place = current ? pages.indexOf(current) : -1;
    const branch = place < 0 ? undefined : pages[place + step];
    return branch ? new TreeNode(branch, this.#reader) : null;
  }
}

export const trailTo = (branch: Branch | undefined): Branch[] => (branch ? [...trailTo(branch.parent), branch] : []);
