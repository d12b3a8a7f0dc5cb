import type { MarkdownIt } from 'markdown-it';

const WWW = 'www.';
/** Bounds the work for each `www.` in a text that is full of them. */
const HOST = /(?:[\p{L}\p{N}_-]{1,63}\.){1,8}[\p{L}\p{N}-]{2,63}(?!\.?[\p{L}\p{N}_-])/uy;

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
