import type * as Parse5 from 'parse5';
import type { Token, Tokenizer } from 'parse5';
import { lazyPackage } from '../../lazy/lazy-package.js';

const parse5 = lazyPackage<typeof Parse5>('parse5');

/** Elements whose content is text, not tags (HTML Standard, 13.1.2). */
const TEXT_MODES = new Map<string, keyof typeof Parse5.TokenizerMode>([
  ['script', 'SCRIPT_DATA'],
  ['style', 'RAWTEXT'],
  ['textarea', 'RCDATA'],
]);

export const isStartTag = ({ type }: Token.TagToken): boolean => type === parse5().Token.TokenType.START_TAG;

export const attributeOf = ({ attrs }: Token.TagToken, wanted: string): string | undefined =>
  attrs.find(({ name }) => name === wanted)?.value;

/**
 * The start and end tags of markup, with their locations. No tree is built, because that would drop tags which are
 * valid once a template has run, such as a `<form>` in each branch of a condition.
 */
export function tagsOf(text: string): Token.TagToken[] {
  const tags: Token.TagToken[] = [];
  const ignore = (): void => undefined;
  const tokenizer: Tokenizer = new (parse5().Tokenizer)(
    { sourceCodeLocationInfo: true },
    {
      onStartTag(tag) {
        tags.push(tag);
        const mode = tag.selfClosing ? undefined : TEXT_MODES.get(tag.tagName);
        if (mode) tokenizer.state = parse5().TokenizerMode[mode];
      },
      onEndTag: (tag) => void tags.push(tag),
      onComment: ignore,
      onDoctype: ignore,
      onEof: ignore,
      onCharacter: ignore,
      onNullCharacter: ignore,
      onWhitespaceCharacter: ignore,
    },
  );
  tokenizer.write(text, true);
  return tags;
}
