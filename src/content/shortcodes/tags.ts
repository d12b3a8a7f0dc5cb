/** Quoted text stays text. Without quotes, `true`, `false` and whole numbers are what they say. */
export type Argument = string | number | boolean;

/** `{{< name … >}}` or `{{% name … %}}`, and the span in which it is written. */
export interface Tag {
  readonly name: string;
  /** `whole` is for a tag that ends in a slash, and so has no body. */
  readonly kind: 'open' | 'close' | 'whole';
  /** By name, or by position among those without one. */
  readonly args: ReadonlyMap<string | number, Argument>;
  readonly start: number;
  readonly end: number;
}

const FENCE = /^[ \t>]*(?:(?:[-*+]|\d{1,9}[.)]) +)?(?:(?<ticks>`{3,})[^`\r\n]*$|(?<tildes>~{3,}))/;
const HTML_CODE = /<!--[^]*?-->|<(?<element>pre|code|script|style)[\s>][^]*?<\/\k<element>>/;
const CODE_SPAN = /(?<!`)(?<span>`+)(?!`)(?:(?!\n[ \t\r>]*(?:\n|```))[^]){1,2000}?(?<!`)\k<span>(?!`)/;
const TAG_START = /\{\{[<%]\s*(?<slash>\/\s*)?(?<name>[\p{L}\p{N}_][\p{L}\p{N}_-]*(?:[./][\p{L}\p{N}_-]+)*)/u;
/** Read from left to right, so that neither a tag in code nor a backtick in a tag counts. */
const NEXT = new RegExp(
  [FENCE, /\\[\\`{]/, HTML_CODE, CODE_SPAN, TAG_START].map(({ source }) => source).join('|'),
  'gimu',
);

const TAG_END = /\s*(\/\s*)?[>%]\}\}/y;
const QUOTED = /"(?<escaped>(?:[^"\\]|\\[^])*)"|`(?<raw>[^`]*)`|'(?<single>[^'\n]*)'|[“„](?<curly>[^“”\n]*)[“”]/;
const BARE = /(?<bare>(?:(?!\/?[>%]\}\}|\{\{)[^\s"`])+)/;
const ARGUMENT = new RegExp(`\\s+(?:(?<key>[\\p{L}\\p{N}_-]+)\\s*=\\s*)?(?:${QUOTED.source}|${BARE.source})`, 'uy');

function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}

function valueOf({ escaped, raw, single, curly, bare = '' }: Record<string, string | undefined>): Argument {
  const quoted = escaped?.replace(/\\(["\\])/g, '$1') ?? raw ?? single ?? curly;
  if (quoted !== undefined) return quoted;
  if (bare === 'true' || bare === 'false') return bare === 'true';
  return /^(0|-?[1-9]\d{0,8})$/.test(bare) ? Number(bare) : bare;
}

/** Undefined if the tag does not end as it should. */
function readTag(text: string, opening: RegExpExecArray): Tag | undefined {
  const { name = '', slash } = opening.groups ?? {};
  const args = new Map<string | number, Argument>();
  let position = 0;
  for (let offset = opening.index + opening[0].length; ; offset = ARGUMENT.lastIndex) {
    const end = matchAt(TAG_END, text, offset);
    if (end) {
      const kind = slash ? 'close' : end[1] ? 'whole' : 'open';
      return { name, kind, args, start: opening.index, end: TAG_END.lastIndex };
    }
    const { groups } = matchAt(ARGUMENT, text, offset) ?? {};
    if (!groups) return undefined;
    args.set(groups.key ?? position++, valueOf(groups));
  }
}

function endOfFence(text: string, marks: string, offset: number): number {
  const closing = new RegExp(`^[ \\t>]*${marks}+[ \\t]*$`, 'gm');
  return matchAt(closing, text, offset) ? closing.lastIndex : text.length;
}

export const mayHaveTags = (text: string): boolean => /\{\{[<%]/.test(text);

/** The tags outside code, in order. Indented code is not told from prose here, since a body may be indented. */
export function shortcodeTagsIn(text: string): Tag[] {
  const tags: Tag[] = [];
  let offset = 0;
  for (let found; (found = matchAt(NEXT, text, offset));) {
    const { ticks, tildes, name } = found.groups ?? {};
    const fence = ticks ?? tildes;
    const tag = name === undefined ? undefined : readTag(text, found);
    offset = tag?.end ?? found.index + found[0].length;
    if (tag) tags.push(tag);
    else if (fence) offset = endOfFence(text, fence, offset);
  }
  return tags;
}
