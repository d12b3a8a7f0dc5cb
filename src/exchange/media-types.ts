import { lookup } from 'mime-types';
import { memoize } from '../lazy/memoize.js';

const TEXTUAL = /^text\/|[/+](json|xml|javascript)\b/;

export const isTextual = (type: string): boolean => TEXTUAL.test(type);

/** The charset that a content type names, as it is written. */
export const charsetIn = (type: string): string | undefined => /charset="?([^\s;"]+)/i.exec(type)?.[1];

const labelled = (type: string, charset: string): string =>
  isTextual(type) && !/charset=/i.test(type) ? `${type}; charset=${charset}` : type;

const asUnicode = memoize((type) => labelled(type, 'utf-8'));

export function withCharset(type: string, charset: string): string {
  return charset === 'utf-8' ? asUnicode(type) : labelled(type, charset);
}

/** Content types by suffix: the site's `mime-mapping`s, the registered ones, then `default-mime-type`. */
export class MediaTypes {
  constructor(
    private readonly mapped: ReadonlyMap<string, string>,
    private readonly fallback: string | undefined,
  ) {}

  ofSuffix(suffix: string, whenUnknown: string): string {
    return this.mapped.get(suffix.toLowerCase()) ?? (lookup(suffix) || (this.fallback ?? whenUnknown));
  }

  knows(suffix: string): boolean {
    return this.mapped.has(suffix.toLowerCase()) || lookup(suffix) !== false;
  }

  /** `name` is a content type already, or a suffix. */
  named(name: string): string {
    return name.includes('/') ? name : this.ofSuffix(name, 'application/octet-stream');
  }
}
