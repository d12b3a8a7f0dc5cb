import { SiteError } from '../../errors/site-error.js';
import { placeOf, type XmlElement } from '../../xml/xml-element.js';

export const FILE_NAME_HINT =
  'Write <stylesheet type="html">name.xsl</stylesheet>, with a file of the stylesheet folder.';

export const typeOf = (stylesheet: XmlElement): string => stylesheet.attribute('type')?.toLowerCase() || 'html';

export const typesPublishedBy = (page: XmlElement): string[] => page.getChildren('stylesheet').map(typeOf);

export const stylesheetFor = (page: XmlElement, type: string): XmlElement | undefined =>
  page.getChildren('stylesheet').find((stylesheet) => typeOf(stylesheet) === type);

export const noStylesheet = (page: XmlElement): SiteError =>
  new SiteError('stylesheet-not-named', 'a page with <rules> needs a <stylesheet>', {
    place: placeOf(page),
    hint: 'Write <stylesheet type="html">name.xsl</stylesheet>, or <stylesheet type="xml"/> for the document itself.',
  });

/** Every type but `xml` needs a stylesheet file. */
export function requireFileName(stylesheet: XmlElement): void {
  if (stylesheet.text || typeOf(stylesheet) === 'xml') return;
  throw new SiteError('stylesheet-not-named', `the stylesheet for ${typeOf(stylesheet)} needs a file name`, {
    place: placeOf(stylesheet),
    hint: FILE_NAME_HINT,
  });
}
