import { percentDecoded } from '../../urls/paths.js';

/** `a/b/` for `a/b/c.md`; empty for `c.md`. */
export const folderOf = (path: string): string => path.slice(0, path.lastIndexOf('/') + 1);

export const nameOf = (path: string): string => path.slice(path.lastIndexOf('/') + 1);

export const decoded = (url: string): string => percentDecoded(url).normalize();

export const isSamePath = (a: string, b: string): boolean => a === b || decoded(a) === decoded(b);

/** The encoded path that a browser asks for when it follows a link on the page at `from`. */
export const pathFrom = (from: string, link: string): string | undefined =>
  URL.parse(link, `http://site${from}`)?.pathname.replace(/^\/+/, '/');
