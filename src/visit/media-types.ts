import { lookup } from 'mime-types';

const TEXTUAL = /^text\/|[/+](json|xml|javascript)\b/;

export const isTextual = (type: string): boolean => TEXTUAL.test(type);

export function withCharset(type: string, charset: string): string {
  return isTextual(type) && !/charset=/i.test(type) ? `${type}; charset=${charset}` : type;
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

  /** `name` is a content type already, or a suffix. */
  named(name: string): string {
    return name.includes('/') ? name : this.ofSuffix(name, 'application/octet-stream');
  }
}
