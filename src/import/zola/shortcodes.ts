import { proseOf } from '../../content/markdown/prose.js';
import type { Argument } from '../../content/shortcodes/tags.js';
import type { OldPage } from '../old-site.js';
import type { ImportContext } from '../context.js';

const CALL = String.raw`\s*(\w+)\(((?:"[^"]*"|'[^']*'|\x60[^\x60]*\x60|[^"'\x60)])*)\)\s*`;
const ESCAPED = /(\{[{%])\/\*([^]*?)\*\/([%}]\})/;
const TAG = new RegExp(String.raw`${ESCAPED.source}|\{\{${CALL}\}\}|\{%${CALL}%\}([^]*?)\{%\s*end\s*%\}`, 'g');
const ARGUMENT = /(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)'|`([^`]*)`|(\[[^\]]*\]|[^\s,]+))/g;

function argumentsIn(text: string): Map<string, Argument> {
  const valueOf = (bare = ''): Argument =>
    /^(true|false|\d{1,9})$/.test(bare) ? (JSON.parse(bare) as Argument) : bare;
  return new Map(
    Array.from(text.matchAll(ARGUMENT), ([, key = '', a, b, c, bare]) => [key, a ?? b ?? c ?? valueOf(bare)]),
  );
}

/** Rewrites `{{ name(a=1) }}` and `{% name() %}…{% end %}` as Pagewright's shortcodes. */
export function withShortcodes(text: string, page: OldPage, context: ImportContext, roots: string[]): string {
  let prose: string | undefined;
  return text.replace(TAG, (whole: string, ...parts: (string | undefined)[]) => {
    const [opening, , , inlineName, inlineArgs, name = inlineName ?? '', args = inlineArgs ?? '', body, offset] = parts;
    if (opening) return whole.replace(ESCAPED, '$1$2$3');
    if ((prose ??= proseOf(text))[Number(offset)] !== '{')
      context.report.toDo('Write out the shortcodes that stand in code, where they are now shown as text', page.source);
    const original = roots
      .flatMap((root) => ['html', 'md'].map((suffix) => `${root}templates/shortcodes/${name}.${suffix}`))
      .find((file) => context.folder.has(file));
    return context.shortcodes.call(
      name,
      argumentsIn(args),
      body && withShortcodes(body, page, context, roots),
      page.source,
      original,
    );
  });
}
