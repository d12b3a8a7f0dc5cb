import { FAIL_FAST, type Collector } from '../../../errors/collector.js';
import { SiteError } from '../../../errors/site-error.js';
import { positionOf, type Place, type Source } from '../../../errors/source.js';
import { isTrue } from '../../../xml/xml-element.js';
import type { TagAttribute, TemplateNode, TemplateOwner } from './template-tree.js';
import { UniqueNames } from './unique-names.js';

interface StartTag {
  readonly name: string;
  readonly attributes: readonly TagAttribute[];
  readonly isSelfClosing: boolean;
  /** The offset just past its `>`. */
  readonly end: number;
}

const STRAY_BRACKET_HINT =
  'Every "<" opens a tag, even in a script. Write &lt; in text; in a script write "<\\/" and "b > a", ' +
  'or move the script to a file of its own.';

const TAG_NAME = /[^\s/>]*/y;
const ATTRIBUTE_NAME = /[^][^\s=/>]*/y;
const BARE_VALUE = TAG_NAME;
const SPACE = /\s*/y;
const ENTITIES: Record<string, string> = { '&lt;': '<', '&gt;': '>', '&quot;': '"', '&amp;': '&' };

function endOf(pattern: RegExp, text: string, offset: number): number {
  pattern.lastIndex = offset;
  return pattern.test(text) ? pattern.lastIndex : offset;
}

const skipSpace = (text: string, offset: number): number => endOf(SPACE, text, offset);

const decoded = (value: string): string =>
  value.replace(/&(?:lt|gt|quot|amp);/g, (entity) => ENTITIES[entity] ?? entity).trim();

/** Reads the tag whose `<` is at `start`. */
function scanStartTag(source: Source, start: number, collector: Collector): StartTag {
  const { text } = source;
  let at = endOf(TAG_NAME, text, start + 1);
  const tagName = text.slice(start + 1, at);
  const label = `<${tagName.slice(0, 40)}>`;
  const createError = (code: string, message: string, offset: number, hint: string): SiteError =>
    new SiteError(code, message, {
      place: { source, offset },
      hint: /^[A-Za-z][\w:-]*$/.test(tagName) ? hint : STRAY_BRACKET_HINT,
    });
  const unclosed = (): SiteError =>
    createError('unclosed-tag', `the file ends inside the tag ${label}`, start, 'Look for a missing quote or ">".');

  const attributes = new Map<string, TagAttribute>();
  let isSelfClosing = false;
  while (text[(at = skipSpace(text, at))] !== '>') {
    if (at >= text.length) throw unclosed();
    if (text[at] === '/') {
      isSelfClosing = true;
      at++;
      continue;
    }
    const nameStart = at;
    const name = text.slice(nameStart, (at = endOf(ATTRIBUTE_NAME, text, at)));
    if (text[(at = skipSpace(text, at))] !== '=') continue;
    const first = text[(at = skipSpace(text, at + 1))];
    if (first === '/' || first === '>') {
      const hint = `Put the value in quotes, as in ${name}="${first === '/' ? '/…' : ''}".`;
      collector.report(createError('missing-attribute-value', `"${name}" of ${label} has no value`, nameStart, hint));
      continue;
    }
    const isQuoted = first === '"' || first === "'";
    const offset = isQuoted ? at + 1 : at;
    const end = isQuoted ? text.indexOf(first, offset) : endOf(BARE_VALUE, text, offset);
    if (end < 0) throw unclosed();
    if (attributes.has(name)) {
      const message = `${label} has the attribute "${name}" twice`;
      collector.report(createError('duplicate-attribute', message, nameStart, 'Keep one of them.'));
    } else attributes.set(name, { name, value: decoded(text.slice(offset, end)), place: { source, offset } });
    at = isQuoted ? end + 1 : end;
  }
  return { name: tagName, attributes: [...attributes.values()], isSelfClosing, end: at + 1 };
}

const MAX_NESTING = 200;
const NAME = '_?[A-Za-z]\\w*';
const DECLARED_ID = new RegExp(`^${NAME}$`);
const IMPLICIT_ID = new RegExp(`^(${NAME})?@((?:${NAME}:)?(${NAME}(?:/${NAME})*))$`);

/** An element that must get its own end tag. */
interface Region {
  readonly role: 'component' | 'content' | 'remove' | 'message';
  readonly label: string;
  readonly place: Place;
  /** Undefined when what it encloses is thrown away. */
  readonly body: TemplateNode[] | undefined;
}

const attributeOf = (tag: StartTag, name: string): TagAttribute | undefined =>
  tag.attributes.find((attribute) => attribute.name.toLowerCase() === name.toLowerCase());

const lineOf = (place: Place): number => positionOf(place).line;

class TemplateScanner {
  readonly #openTags: { name: string; region?: Region }[] = [];
  readonly #regions: Region[] = [];
  readonly #generatedIds = new UniqueNames();
  #nodes: TemplateNode[] = [];
  #usedIds: { id: string; place: Place }[] = [];
  #textStart = 0;
  #at = 0;

  constructor(
    readonly source: Source,
    readonly owner: TemplateOwner,
    readonly collector: Collector,
  ) {}

  scan(): TemplateNode[] {
    const { text } = this.source;
    for (let start; (start = text.indexOf('<', this.#at)) >= 0;) {
      const place = { source: this.source, offset: start };
      if (text.startsWith('<!--', start)) this.#skipComment(place);
      else if (text[start + 1] === '/') this.#endTag(place);
      else this.#startTag(place);
    }
    this.#takeText(text.length, text.length);
    this.#checkAssembly();
    return this.#nodes;
  }

  get #body(): TemplateNode[] | undefined {
    const region = this.#regions.at(-1);
    return region ? region.body : this.#nodes;
  }

  #takeText(end: number, resumeAt: number): void {
    if (end > this.#textStart) this.#body?.push({ kind: 'text', text: this.source.text.slice(this.#textStart, end) });
    this.#textStart = this.#at = resumeAt;
  }

  #skipComment(place: Place): void {
    const end = this.source.text.indexOf('-->', place.offset + 2);
    if (end < 0) throw new SiteError('unclosed-comment', 'the file ends inside a comment', { place });
    this.#at = end + 3;
  }

  #startTag(place: Place): void {
    const tag = scanStartTag(this.source, place.offset, this.collector);
    const marker = attributeOf(tag, this.owner.idAttribute);
    const key = tag.name.toLowerCase() === 'span' ? attributeOf(tag, 'key') : undefined;
    this.#at = tag.end;
    if (marker ?? key) this.#takeText(place.offset, tag.end);
    // A tag with a mistake opens no region, so it is read as plain HTML and its content is still scanned.
    const region = this.collector.attempt(() =>
      marker ? this.#marked(tag, marker, place) : key && this.#message(tag, key, place),
    );
    if (tag.isSelfClosing) return;
    this.#openTags.push({ name: tag.name.toLowerCase(), region });
    if (region && this.#regions.push(region) > MAX_NESTING) {
      throw new SiteError('nesting-too-deep', `components are nested more than ${MAX_NESTING} deep`, { place });
    }
  }

  #marked(tag: StartTag, marker: TagAttribute, place: Place): Region | undefined {
    const label = `<${tag.name} ${marker.name}="${marker.value}">`;
    const word = marker.value.toLowerCase();
    if (word !== '$remove$' || !tag.isSelfClosing) this.#refuseIfDiscarded(label, place);
    if (word === '$remove$') return { role: 'remove', label, place, body: undefined };
    if (word !== '$content$') return this.#component(tag, marker, label, place);
    if (tag.isSelfClosing) {
      throw new SiteError('empty-content', `${label} closes itself, so the template would be empty`, { place });
    }
    this.#openTags.length = this.#regions.length = 0;
    this.#usedIds = [];
    return { role: 'content', label, place, body: (this.#nodes = []) };
  }

  #component(tag: StartTag, marker: TagAttribute, label: string, place: Place): Region | undefined {
    const [, givenId, type, simpleType] = IMPLICIT_ID.exec(marker.value) ?? [];
    if (type === undefined && !DECLARED_ID.test(marker.value)) {
      throw new SiteError('invalid-component-id', `"${marker.value}" is not a valid ${marker.name}`, {
        place: marker.place,
        hint: 'Write id, @Type, id@Type, @library:Type, $remove$ or $content$. Names hold letters, digits and _.',
      });
    }
    const id =
      simpleType === undefined
        ? marker.value
        : (givenId ?? this.#generatedIds.take(`$${simpleType.replaceAll('/', '$')}`));
    const keepsBody = this.owner.keepsBody(id, type, place);
    if (keepsBody === undefined) return undefined;
    const attributes = tag.attributes.filter((attribute) => attribute !== marker);
    const body: TemplateNode[] = [];
    this.#usedIds.push({ id, place });
    this.#body?.push({ kind: 'component', id, type, tagName: tag.name, attributes, body, place });
    return { role: 'component', label, place, body: keepsBody ? body : undefined };
  }

  #message(tag: StartTag, key: TagAttribute, place: Place): Region {
    const label = `<${tag.name} ${key.name}="${key.value}">`;
    this.#refuseIfDiscarded(label, place);
    const raw = attributeOf(tag, 'raw');
    const attributes = tag.attributes.filter((attribute) => attribute !== key && attribute !== raw);
    this.#body?.push({
      kind: 'message',
      key: key.value,
      isRaw: isTrue(raw?.value),
      attributes,
      place,
    });
    return { role: 'message', label, place, body: undefined };
  }

  #refuseIfDiscarded(label: string, place: Place): void {
    const outer = this.#regions.at(-1);
    if (!outer || outer.body) return;
    const message = `${label} is inside ${outer.label} of line ${lineOf(outer.place)}, whose body is discarded`;
    throw new SiteError('inside-discarded-text', message, {
      place,
      hint: 'Move it out, or close the outer tag first. A tag with no end tag is written <… />.',
    });
  }

  #endTag(place: Place): void {
    const { text } = this.source;
    const end = text.indexOf('>', place.offset) + 1;
    if (end === 0) throw new SiteError('unclosed-tag', 'the file ends inside an end tag', { place });
    const region = this.#popTo(text.slice(place.offset + 2, end - 1).trimEnd(), place);
    this.#at = end;
    if (!region) return;
    if (region.role === 'content') this.#takeText(place.offset, text.length);
    else this.#takeText(place.offset, region.role === 'component' ? end : skipSpace(text, end));
    this.#regions.pop();
  }

  #popTo(tagName: string, place: Place): Region | undefined {
    const name = tagName.toLowerCase();
    const label = `</${tagName.slice(0, 40)}>`;
    for (let open; (open = this.#openTags.pop());) {
      if (open.name === name) return open.region;
      if (!open.region) continue;
      const message = `${label} comes before the end of ${open.region.label} of line ${lineOf(open.region.place)}`;
      throw new SiteError('crossed-tags', message, {
        place,
        hint: `Close that tag first, with </${open.name}> or as <${open.name} … />. In a script, write "<\\/" for "</".`,
      });
    }
    throw new SiteError('unmatched-end-tag', `${label} has no start tag`, {
      place,
      hint: `A bare value with a "/" in it closes its tag, so put it in quotes. ${STRAY_BRACKET_HINT}`,
    });
  }

  #checkAssembly(): void {
    const open = this.#regions.findLast(({ role }) => role === 'component');
    if (open) {
      throw new SiteError('unclosed-component', `${open.label} is never closed`, {
        place: open.place,
        hint: 'Give it an end tag, or write it as <… />.',
      });
    }
    const firstUses = new Map<string, Place>();
    for (const { id, place } of this.#usedIds) {
      const first = firstUses.get(id);
      if (first) {
        const message = `the component id "${id}" is already used on line ${lineOf(first)}`;
        this.collector.report(new SiteError('duplicate-component-id', message, { place }));
      } else firstUses.set(id, place);
    }
  }
}

/**
 * Splits a template into its text, its components and its messages. Text is kept exactly as written. A mistake in one
 * tag goes to `collector`. Broken nesting is thrown, because the rest of the file cannot be interpreted.
 */
export function scanComponentTemplate(source: Source, owner: TemplateOwner, collector = FAIL_FAST): TemplateNode[] {
  return new TemplateScanner(source, owner, collector).scan();
}
