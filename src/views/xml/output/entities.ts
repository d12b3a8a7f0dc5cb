import { decodeHTMLStrict } from 'entities/decode';
import { SiteError } from '../../../errors/site-error.js';
import type { Source } from '../../../errors/source.js';

interface EntityFile {
  uri: string;
  text: string;
}

/** Undefined for a file that is missing or may not be read. */
type EntityReader = (uri: string) => string | undefined;

type Declared = { value: string } | { system: string; base: string };

const QUOTED = `(?:"[^"]*"|'[^']*')`;
const EXTERNAL = String.raw`(?:SYSTEM|PUBLIC\s+${QUOTED})\s+(?<system>${QUOTED})`;
const EXTERNAL_SUBSET = new RegExp(String.raw`^<!DOCTYPE\s+[^\s[>]+\s+${EXTERNAL}`);
const DECLARATION = new RegExp(
  [
    String.raw`<!--[^]*?-->|<!\[\s*IGNORE\s*\[[^]*?\]\]>`,
    String.raw`<!ENTITY\s+(?<isParameter>%\s+)?(?<name>\S+)\s+(?:(?<value>${QUOTED})|${EXTERNAL})`,
    String.raw`%(?<reference>[\p{L}_][\p{L}\d_.-]*);`,
  ].join('|'),
  'gu',
);

/** The entities of a DOCTYPE and of the files that it names. The first declaration of a name counts (XML 1.0, 4.2). */
class EntityDeclarations {
  /** The files that could not be read, as the DOCTYPE names them. */
  readonly unread = new Set<string>();
  readonly #general = new Map<string, Declared>();
  readonly #parameters = new Map<string, Declared>();
  /** A second inclusion would declare nothing new, and may be a cycle. */
  readonly #included = new Set<Declared>();

  constructor(
    doctype: string,
    uri: string,
    private readonly read: EntityReader,
  ) {
    this.#scan({ text: doctype, uri });
    const system = EXTERNAL_SUBSET.exec(doctype)?.groups?.system;
    if (system) this.#include({ system: system.slice(1, -1), base: uri }, uri);
  }

  /** What an entity stands for, with its own references left in. */
  valueOf(name: string): string | undefined {
    const declared = this.#general.get(name);
    return declared && this.#contentOf(declared, '')?.text;
  }

  #scan({ text, uri }: EntityFile): void {
    for (const { groups: { isParameter, name, value, system = '', reference } = {} } of text.matchAll(DECLARATION)) {
      if (reference) this.#include(this.#parameters.get(reference), uri);
      const table = isParameter ? this.#parameters : this.#general;
      if (name && !table.has(name))
        table.set(name, value ? { value: value.slice(1, -1) } : { system: system.slice(1, -1), base: uri });
    }
  }

  #include(declared: Declared | undefined, uri: string): void {
    if (!declared || this.#included.has(declared)) return;
    this.#included.add(declared);
    const content = this.#contentOf(declared, uri);
    if (content) this.#scan(content);
  }

  #contentOf(declared: Declared, from: string): EntityFile | undefined {
    if ('value' in declared) return { text: declared.value, uri: from };
    const { system, base } = declared;
    const uri = URL.canParse(system, base) ? new URL(system, base).href : '';
    const text = this.read(uri);
    if (text === undefined) return void this.unread.add(system);
    return { text: text.replace(/^<\?xml\s[^>]*\?>/, ''), uri };
  }
}

const MOST = { characters: 8_000_000, references: 200_000, depth: 32 };
const COMMENT = '<!--(?:[^-]|-(?!->))*-->';
const DOCTYPE = String.raw`<!DOCTYPE(?:${QUOTED}|[^[>"'])*(?:\[(?:${COMMENT}|${QUOTED}|<(?!!--)|[^\]"'<])*\]\s*)?>`;
const ENTITY = String.raw`&(?!(?:amp|lt|gt|quot|apos);)[\p{L}_][\p{L}\d_.-]*;`;
/** Matches entity references, and the markup in which they are not expanded. */
const TOKEN = new RegExp(String.raw`<!--[^]*?-->|<!\[CDATA\[[^]*?\]\]>|<\?[^]*?\?>|${DOCTYPE}|${ENTITY}`, 'gu');
const MARKUP = new RegExp(String.raw`(<!--[^]*?-->|<!\[CDATA\[[^]*?\]\]>|<(?:${QUOTED}|[^<>"'])*>)`);

const asReferences = (text: string): string => [...text].map((character) => `&#${character.codePointAt(0)};`).join('');

/** An entity's value on one line, and fit for an attribute unless it has tags. */
function onOneLine(value: string): string {
  return (
    value
      // `&#38;#60;` is how a declaration spells a reference (XML 1.0, appendix D).
      .replace(/&#(?:38|x26);(?=#?\w+;)/g, '&')
      .replace(/\r\n?/g, '\n')
      .split(MARKUP)
      .map((part, index) => {
        if (index % 2 === 0) return part.replace(/["'>\t\n]|&(?!#?[\p{L}\d_.-]+;)/gu, asReferences);
        return part.replaceAll('\n', part.startsWith('<![') ? ']]>&#10;<![CDATA[' : ' ');
      })
      .join('')
  );
}

/**
 * Saxon's parser knows only XML's five entities, even where a DOCTYPE declares more, as many a stylesheet does for
 * `&nbsp;`. This writes the others out, blanks the DOCTYPE, and leaves every line where it was.
 */
export function withEntitiesSpeltOut(source: Source, uri: string, read: EntityReader): string {
  let declarations: EntityDeclarations | undefined;
  let [characters, references] = [0, 0];

  const expand = (reference: string, offset: number, depth: number): string => {
    const refusal = (message: string, hint?: string): SiteError =>
      new SiteError('malformed-xml', message, { place: { source, offset }, hint });
    const value = declarations?.valueOf(reference.slice(1, -1));
    if (value === undefined) {
      const decoded = decodeHTMLStrict(reference);
      if (decoded !== reference) return asReferences(decoded);
      const unread = [...(declarations?.unread ?? [])].join(', ');
      throw refusal(
        `the XML is not well formed: the entity ${reference} is not defined`,
        unread
          ? `Could not read ${unread}. An entity file must lie under the stylesheet root.`
          : 'Write an ampersand as &amp;.',
      );
    }
    if (depth > MOST.depth) throw refusal(`the entity ${reference} holds itself, or is more than ${MOST.depth} deep`);
    if ((characters += value.length) > MOST.characters || ++references > MOST.references)
      throw refusal(`entities may expand ${MOST.references} times and to ${MOST.characters} characters at most`);
    return onOneLine(value).replace(TOKEN, (token) =>
      token.startsWith('&') ? expand(token, offset, depth + 1) : token,
    );
  };

  return source.text.replace(TOKEN, (token, offset: number) => {
    if (token.startsWith('&')) return expand(token, offset, 0);
    if (!token.startsWith('<!DOCTYPE')) return token;
    declarations = new EntityDeclarations(token, uri, read);
    return token.replace(/[^\r\n]/g, ' ');
  });
}
