import type { MarkdownIt } from 'markdown-it';

const WWW = 'www.';
/** Bounds the work for each `www.` in a text that is full of them. */
const HOST = /(?:[\p{L}\p{N}_-]{1,63}\.){1,8}[\p{L}\p{N}-]{2,63}(?!\.?[\p{L}\p{N}_-])/uy;
/** markdown-it links most `http://` URLs while it parses. Its second pass is for these. */
const LEFT_BY_INLINE_RULE = /\S@|(?<!\/)www\.|[+.-]https?:/i;

/** Links what GitHub does: `http://`, `https://`, `www.` and email addresses. `file.md` stays text. */
export function bareUrls(parser: MarkdownIt): void {
  parser.set({ linkify: true });
  parser.linkify
    .add('//', null)
    .add('ftp:', null)
    .add(WWW, {
      validate(text, position, linkify) {
        HOST.lastIndex = position;
        if (/[./@-]/.test(text.charAt(position - WWW.length - 1)) || !HOST.test(text)) return 0;
        const start = `//${WWW}`;
        return Math.max(0, linkify.testSchemaAt(start + text.slice(position), 'http:', 0) - start.length);
      },
      normalize(match) {
        match.url = `http://${match.url}`;
      },
    });
}

/** Spares most paragraphs linkify's large expressions. Not for a parser to which a site may have added schemes. */
export function skipTextWithoutUrls({ linkify }: MarkdownIt): void {
  const test = linkify.test.bind(linkify);
  linkify.test = (text) => LEFT_BY_INLINE_RULE.test(text) && test(text);
}
