import type { SiteFile } from '../../../files/site-file.js';
import { suffixOf, withoutSuffix } from '../../../urls/paths.js';
import { SiteError } from '../../../errors/site-error.js';
import { findDefaultClass } from './find-class.js';
import { findPageOrigin, withoutLocale } from './find-origin.js';
import type { Namespace } from './namespace.js';

const SOURCE = /\.(page|jwc|application|library|script|java|class|jspx?)$/i;

/** A file's bytes as lower-case text. NULs are dropped, so that ASCII words are found in UTF-16 too. */
const asciiOf = (file: SiteFile): string => file.bytes().toString('latin1').replaceAll('\0', '').toLowerCase();

function isTemplate(file: SiteFile, name: string, application: Namespace): boolean {
  const { web, settings } = application;
  if (!web) return false;
  const marker = application.setting('jwcid-attribute-name') ?? 'jwcid';
  const text = file.derive(asciiOf);
  if (text.includes(marker.toLowerCase()) || /<span\s[^<>]{0,500}\bkey\s*=/.test(text)) return true;
  const stems = web.templateRoots.map((root) => withoutSuffix(root.pathOf(file)).slice(1));
  return [...stems, ...stems.map(withoutLocale)].some((stem) => {
    if (web.specificationRoots.some((root) => root.find(`${stem}.jwc`))) return true;
    const page =
      settings.locales[0] && !stem.startsWith('../') && findPageOrigin(stem, application, settings.locales[0]);
    if (!page || suffixOf(name) !== application.templateExtension) return false;
    return Boolean(page.specificationFile ?? findDefaultClass(page, 'page', stem));
  });
}

/** Whether a file in a web application's context is a specification, a template or a class, and so not static. */
export function isContextSource(file: SiteFile, application: Namespace): boolean {
  const name = application.web?.context.pathOf(file) ?? '';
  if (SOURCE.test(name)) return true;
  const suffix = suffixOf(name).toLowerCase();
  if (/^m?js$/.test(suffix))
    return ['page', 'jwc'].some((kind) => application.web?.context.find(`${withoutSuffix(name)}.${kind}`));
  const isMarkup = /^(x?html?|wml)$/.test(suffix);
  try {
    return (isMarkup || suffix === application.templateExtension) && isTemplate(file, name, application);
  } catch (error) {
    // A broken `.application` cannot say which files are templates.
    if (error instanceof SiteError) return !/^(css|gif|png|jpe?g|svg|ico|webp|woff2?)$/.test(suffix);
    throw error;
  }
}
