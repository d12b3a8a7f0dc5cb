import path from 'node:path';
import { unescape } from 'node:querystring';
import { gunzipSync } from 'node:zlib';
import { decodeFile, decodeText } from '../../../files/decode.js';
import type { SiteFile } from '../../../files/site-file.js';
import { SiteError } from '../../../errors/site-error.js';
import { readXml } from '../../../xml/read-xml.js';
import { writeXml } from '../../../xml/write-xml.js';
import { XmlElement, type XmlNode } from '../../../xml/xml-element.js';

const MOST = { bytes: 64 * 1024 * 1024, nesting: 4 };
const BLANK = `data:image/svg+xml;base64,${btoa('<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>')}`;
const ADDRESSES = new Set(['src', 'href', 'background-image', 'source-document']);
const NEVER_FETCHED = /^(xmlns(:.*)?|external-destination|(.*:)?alt-text)$/;
/** XInclude, and the SVG features that can compute a URL during rendering. */
const DROPPED = new Set(['include', 'script', 'handler', 'set', 'animate', 'definition-src']);
const CSS_URL = /url\(\s*(?:"([^"]*)"|'([^']*)'|([^)]*))\s*\)?/gi;
/** CSS that can load a URL without a literal `url(`: escapes, and constructs that take a plain string. */
const UNCHECKABLE = /\\|@(import|font-face|color-profile)|fop-rgb-|fop-cie-/i;

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

export interface ResourceResolver {
  /** A file of the static folder, by its path in a URL. */
  find(urlPath: string): SiteFile | undefined;
  leftOut(address: string): void;
}

/** Writes the files that one XSL-FO document uses into it, so that FOP has nothing to fetch. */
export class FoResources {
  #bytes = 0;

  constructor(private readonly site: ResourceResolver) {}

  /** Reading and writing it again also drops its DOCTYPE and processing instructions. */
  embedIn(text: string, name: string, folders: string[] = []): XmlElement {
    return this.#element(readXml({ name, text }), folders);
  }

  /** `folders` are those of the images that this element lies in, innermost first. */
  #element(element: XmlElement, folders: string[]): XmlElement {
    const kind = localName(element.name);
    const attributes = Object.entries(element.attributes).flatMap(([name, value]): [string, string][] => {
      if (NEVER_FETCHED.test(name) || (kind === 'a' && localName(name) === 'href')) return [[name, value]];
      if (name === 'xml:base' || /^on(load|unload|error|resize)$/.test(name)) return [];
      if (!ADDRESSES.has(localName(name))) return UNCHECKABLE.test(value) ? [] : [[name, this.#css(value, folders)]];
      if (name === 'background-image' && /^(none|inherit)$/.test(value)) return [[name, value]];
      const address = value.trim().replace(/^url\(\s*(["']?)([^]*?)\1\s*\)$/, '$2');
      if (address.startsWith('#') && localName(name) === 'href') return [[name, address]];
      const embedded = this.#embed(address, folders);
      // FOP would draw the blank once for each pixel of the background.
      return [[name, name === 'background-image' && embedded === BLANK ? 'none' : embedded]];
    });
    const nodes =
      kind === 'style'
        ? [UNCHECKABLE.test(element.text) ? '' : this.#css(element.text, folders)]
        : element.nodes.flatMap((node): XmlNode[] => {
            if (typeof node === 'string') return [node];
            return DROPPED.has(localName(node.name)) ? [] : [this.#element(node, folders)];
          });
    return new XmlElement(element.name, Object.fromEntries(attributes), nodes);
  }

  #css(text: string, folders: string[]): string {
    return text.replace(CSS_URL, (_, double?: string, single?: string, bare?: string) => {
      const address = (double ?? single ?? bare ?? '').trim();
      return `url(${/^#[\p{L}\p{N}_.:-]*$/u.test(address) ? address : this.#embed(address, folders)})`;
    });
  }

  #embed(address: string, folders: string[]): string {
    const found = folders.length < MOST.nesting ? this.#load(address, folders[0] ?? '/') : undefined;
    if (!found) {
      this.site.leftOut(address.slice(0, 200));
      return BLANK;
    }
    const isZipped = found.bytes.toString('hex', 0, 2) === '1f8b';
    const bytes = isZipped ? gunzipSync(found.bytes, { maxOutputLength: MOST.bytes }) : found.bytes;
    if ((this.#bytes += bytes.length) > MOST.bytes) {
      throw new SiteError('pdf-too-large', 'the images of one PDF may take up 64 MB at most');
    }
    // FOP detects a file's format from its content, not its name or type. The second test is for XML in EBCDIC.
    const isXml =
      /^\s*(<|$)/.test(decodeFile(bytes.subarray(0, 256), found.name).source.text) ||
      bytes.toString('hex', 0, 4) === '4c6fa794';
    if (!isXml) return `data:application/octet-stream;base64,${bytes.toString('base64')}`;
    const svg = writeXml(this.embedIn(decodeText(bytes, found.name), found.name, [found.folder, ...folders]));
    const fragment = /#[\w.-]+$/.exec(address)?.[0] ?? '';
    return `data:image/svg+xml;base64,${Buffer.from(svg).toString('base64')}${fragment}`;
  }

  #load(address: string, folder: string): { bytes: Buffer; name: string; folder: string } | undefined {
    const [, type, data] = /^data:([^,]*),([^]*)$/i.exec(address) ?? [];
    if (type !== undefined && data !== undefined) {
      return {
        bytes: Buffer.from(unescape(data), /;base64$/i.test(type) ? 'base64' : 'utf8'),
        name: 'a data: URL',
        folder,
      };
    }
    if (/^([a-z][\w+.-]*:|\/\/)/i.test(address)) return undefined;
    const urlPath = path.posix.resolve(folder, unescape(address.replace(/[?#][^]*$/, '')));
    const file = this.site.find(urlPath);
    return file && file.size <= MOST.bytes
      ? { bytes: file.bytes(), name: file.name, folder: path.posix.dirname(urlPath) }
      : undefined;
  }
}
