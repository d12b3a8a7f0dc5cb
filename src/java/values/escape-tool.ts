import { escapeCsv, escapeHtml, escapeScript, escapeUrlComponent, escapeXml } from '../../views/escaping/escapers.js';
import { Encoded, raw, type Encoding, type Markup } from '../../views/escaping/markup.js';
import { jsonValue, textOf } from './text.js';

function encode(value: unknown, encoding: Encoding, escape: (text: string) => string): Encoded | null {
  if (value === null || value === undefined) return null;
  const text = textOf(value);
  return new Encoded(escape(text), encoding, text);
}

export class EscapeTool {
  raw(value: unknown): Markup | null {
    return value === null || value === undefined ? null : raw(textOf(value));
  }

  html(value: unknown): Encoded | null {
    return encode(value, 'html', escapeHtml);
  }

  xml(value: unknown): Encoded | null {
    return encode(value, 'html', escapeXml);
  }

  javascript(value: unknown): Encoded | null {
    return encode(value, 'script', escapeScript);
  }

  url(value: unknown): Encoded | null {
    return encode(value, 'url', escapeUrlComponent);
  }

  json(value: unknown): Encoded {
    return jsonValue(value);
  }

  /** Null is an empty field, so that a row keeps its columns. */
  csv(value: unknown): Encoded | null {
    return encode(value ?? '', 'csv', escapeCsv);
  }
}

/** `$esc`. Every request shares it, so it is frozen. */
export const escapeTool: EscapeTool = Object.freeze(new EscapeTool());
