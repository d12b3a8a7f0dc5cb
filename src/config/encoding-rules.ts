import { charsetOf, type EncodingRule } from '../files/decode.js';
import { PathPattern } from '../urls/path-pattern.js';
import { SiteError } from '../errors/site-error.js';
import type { Place } from '../errors/source.js';
import { placeOf, type XmlElement } from '../xml/xml-element.js';

export function knownCharset(name: string, place: Place | undefined): string {
  const charset = charsetOf(name);
  if (charset) return charset;
  throw new SiteError('unknown-encoding', `the encoding "${name}" is not known`, { place });
}

export function encodingRulesOf(config: XmlElement): EncodingRule[] {
  return config.getChildren('character-encoding-map').map((map) => {
    const charsetFor = (part: string): string | undefined => {
      const element = map.getChild(`${part}-encoding`);
      return element?.text ? knownCharset(element.text, placeOf(element, '#text')) : undefined;
    };
    return {
      pattern: new PathPattern(map.attribute('path') || '*'),
      page: charsetFor('page'),
      template: charsetFor('template'),
      request: charsetFor('request'),
      response: charsetFor('response'),
    };
  });
}
