import type { SiteFile } from '../../../files/site-file.js';
import { SiteError } from '../../../errors/site-error.js';
import { nothingToRender } from '../run/class-render.js';
import type { Definition } from '../run/model.js';

/** Methods that Tapestry calls on a page and Pagewright does not, each with the one to write instead. */
const REPLACEMENTS: Readonly<Record<string, string>> = {
  validate: 'pageValidate',
  attach: 'pageAttached',
  detach: 'pageDetached',
  initialize: 'pageAttached',
  beginResponse: 'pageBeginRender',
  beginPageRender: 'pageBeginRender',
  endPageRender: 'pageEndRender',
  renderPage: 'renderComponent',
};

const DECLARATION = new RegExp(
  `(?<=(?:^|[{};])[ \\t]*(?:(?:public|protected|override|async) +)*)(${Object.keys(REPLACEMENTS).join('|')})\\([^()]*\\)[^;{}()]*\\{`,
  'gm',
);

/** What a class seems to expect in vain. It is judged by its text, since `check` runs no site code. */
export function classWarnings(definition: Definition, file: SiteFile, isPage: boolean, template: string): SiteError[] {
  const source = file.source();
  const warnings =
    definition.hasTemplate || /\b(renderComponent|extends)\b/.test(source.text) ? [] : [nothingToRender(definition)];
  if (!isPage) return warnings;
  const texts = [source.text, template, definition.origin?.specificationFile?.source().text].join('\n');
  for (const { 1: name = '', index } of source.text.matchAll(DECLARATION)) {
    // The site calls it itself, or names it as a listener.
    if (new RegExp(`(?:(?<!super)\\.|listener:|ognl:)${name}\\b`).test(texts)) continue;
    warnings.push(
      new SiteError('event-not-called', `${name}() is never called`, {
        place: { source, offset: index },
        hint: `If it is Tapestry's method, rename it to ${REPLACEMENTS[name]}.`,
      }),
    );
  }
  return warnings;
}
