import { percentDecoded } from './paths.js';

/** `toLowerCase` gives a final sigma (ς) at the end of a word, and a pattern may end mid-word, so unify the two. */
const fold = (text: string): string => text.normalize().toLowerCase().replaceAll('ς', 'σ');

/** A path in which `*` stands for any run of characters. Letter case is ignored, as some disks ignore it. */
export class PathPattern {
  readonly text: string;
  readonly #parts: string[];

  constructor(written: string) {
    // Paths are matched decoded, and a pattern may have been copied from a browser's address bar.
    const text = percentDecoded(written.trim()).replace(/[/\\]+/g, '/');
    this.text = /^[/*]/.test(text) ? text : `/${text}`;
    this.#parts = fold(this.text).split('*');
  }

  /** Takes the first match of each part without backtracking, so it runs in linear time. */
  matches(path: string): boolean {
    const folded = fold(path);
    const [first = '', ...middle] = this.#parts;
    const last = middle.pop();
    if (last === undefined) return folded === first;
    if (!folded.startsWith(first)) return false;
    let position = first.length;
    for (const part of middle) {
      const found = folded.indexOf(part, position);
      if (found < 0) return false;
      position = found + part.length;
    }
    return folded.length - last.length >= position && folded.endsWith(last);
  }
}
