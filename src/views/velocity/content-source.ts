import type { Source } from '../../errors/source.js';
import type { ContentTemplate } from '../../content/entries/document.js';
import { protectHeadings } from '../../content/markdown/markdown.js';

const sources = new WeakMap<ContentTemplate, Source>();

/** Content as Velocity. Comment lines replace the front matter, so that errors have the right line numbers. */
export function contentSource(content: ContentTemplate): Source {
  const { name, text, frontMatterLines, isMarkdown } = content;
  if (frontMatterLines === undefined) return content;
  let source = sources.get(content);
  if (!source) {
    source = { name, text: '##\n'.repeat(frontMatterLines) + (isMarkdown ? protectHeadings(text) : text) };
    sources.set(content, source);
  }
  return source;
}
