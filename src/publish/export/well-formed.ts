import { parseXml } from '@rgrove/parse-xml';
import { messageOf } from '../../errors/site-error.js';

/** Why an answer is not the XML or JSON that its content type promises. Undefined if it is, or promises neither. */
export function malformationOf(text: string, type: string): string | undefined {
  const format = /[/+](xml|json)\s*(;|$)/.exec(type)?.[1];
  if (!format) return undefined;
  try {
    if (format === 'json') JSON.parse(text);
    // A DTD may declare entities, and the parser reads none.
    else parseXml(text, { ignoreUndefinedEntities: text.includes('<!DOCTYPE') });
    return undefined;
  } catch (error) {
    return `${format.toUpperCase()}: ${messageOf(error).replace(/\n.*/s, '')}`;
  }
}
