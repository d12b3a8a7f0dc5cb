import type { PathPattern } from '../urls/path-pattern.js';

/** One `character-encoding-map`: the charsets of the paths that it matches. */
export interface EncodingRule {
  pattern: PathPattern;
  page?: string;
  template?: string;
  request?: string;
  response?: string;
}

export function encodingRuleFor(rules: readonly EncodingRule[], path: string): EncodingRule | undefined {
  return rules.find((rule) => rule.pattern.matches(path));
}
