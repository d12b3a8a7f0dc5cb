import { contentOfAttribute, type ContentState } from './content-state.js';
import {
  escapeCss,
  escapeHtml,
  escapeJson,
  escapeScript,
  escapeScriptPunctuation,
  escapeUnquotedAttribute,
  escapeUrlComponent,
  neutraliseUrl,
  unicodeEscape,
} from './escapers.js';
import type { Encoded } from './markup.js';
import type { MarkupState } from './markup-state.js';
import type { ScriptState } from './script-state.js';

type Escaper = (text: string) => string;

/** How data is printed in one escape context. */
export interface ContextEscaper {
  readonly escape: Escaper;
  readonly escapeEncoded: (data: Encoded) => string;
  /** Matches output that changes the escape context. Undefined if no output can. */
  readonly movedBy: RegExp | undefined;
  /** Whether a whole JavaScript or JSON value is expected here. */
  readonly takesJson: boolean;
}

const ANYTHING = /[^]/;
const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
const JSON_WORD = /^(?:true|false|null)$/;
const ACTIVE_ELEMENT = /^(?:script|style|iframe|frame|object|embed|link|meta|base|svg|math|form|plaintext|xmp)$/;
const ACTIVE_ATTRIBUTE = /^(?:on|style$|srcdoc$|formaction$|http-equiv$)/;
const BLOCKED_NAME = 'invalid';

const unchanged: Escaper = (text) => text;

export function escaperAt(state: MarkupState): ContextEscaper {
  switch (state.mode) {
    case 'tagName':
      return nameEscaper(state.token, ACTIVE_ELEMENT);
    case 'tag':
    case 'afterAttributeName':
      return nameEscaper('', ACTIVE_ATTRIBUTE);
    case 'attributeName':
      return nameEscaper(state.token, ACTIVE_ATTRIBUTE);
    case 'beforeValue':
      return { ...contentEscaper(contentOfAttribute(state.token), escapeUnquotedAttribute), movedBy: ANYTHING };
    case 'value':
      return contentEscaper(state.content, state.quote ? escapeHtml : escapeUnquotedAttribute);
    case 'bare':
      return contentEscaper(state.content, unchanged);
    case 'rawText':
      return rawTextEscaper(state);
    case 'comment':
      return { ...contentEscaper(state.content, escapeHtml), movedBy: state.token ? ANYTHING : /-$/ };
    case 'text':
      return contentEscaper(state.content, escapeHtml);
  }
}

/** Data may supply one harmless name, as in `<h$level>` or `<option $selected>`. */
function nameEscaper(start: string, active: RegExp): ContextEscaper {
  const escape: Escaper = (text) =>
    /^[\w:.-]*$/.test(text) && !(text && active.test(start + text.toLowerCase())) ? text : BLOCKED_NAME;
  return { escape, escapeEncoded: (data) => escape(data.text), movedBy: ANYTHING, takesJson: false };
}

function rawTextEscaper({ content, token }: MarkupState): ContextEscaper {
  const isText = content.language === 'text';
  if (!token) return contentEscaper(content, isText ? escapeHtml : unchanged);
  // Right after `<` or `</`, escape the first character so that the data cannot complete an end tag.
  const disguise: Escaper = (first) => {
    if (isText) return `&#${first.charCodeAt(0)};`;
    return content.language === 'style' ? `\\${first.charCodeAt(0).toString(16)} ` : unicodeEscape(first);
  };
  const outer: Escaper = (text) => (isText ? escapeHtml(text) : text).replace(/^[a-z/!]/i, disguise);
  return { ...contentEscaper(content, outer), movedBy: ANYTHING };
}

/** Escapes for the content's own language first, then with `outer` for the markup around it. */
function contentEscaper(content: ContentState, outer: Escaper): ContextEscaper {
  if ('script' in content) {
    const wrap: Escaper = content.language === 'scriptUrl' ? (text) => outer(text.replaceAll('%', '%25')) : outer;
    return scriptEscaper(content.script, content.language === 'json', wrap);
  }
  const inner = innerEscaper(content);
  const escape: Escaper = inner === unchanged ? outer : (text) => outer(inner(text));
  const { language } = content;
  return {
    escape,
    escapeEncoded({ text, encoding, original }) {
      if (encoding === 'url' && language === 'urlQuery') return outer(text);
      return escape(encoding === 'html' && outer !== unchanged ? (original ?? text) : text);
    },
    movedBy:
      language === 'urlScheme' || language === 'urlRoot' ? ANYTHING : language === 'urlPath' ? /[?#]/ : undefined,
    takesJson: false,
  };
}

function innerEscaper(content: ContentState): Escaper {
  switch (content.language) {
    case 'style':
      return escapeCss;
    case 'document':
      return escapeUnquotedAttribute;
    case 'urlQuery':
      return escapeUrlComponent;
    case 'urlRoot':
      // After a URL's first slash, a second one would start a host name. Browsers skip tabs and line breaks.
      return (text) => text.replace(/^[/\\\t\n\r]+/, '');
    case 'urlScheme':
      // After `java`, a colon in the data would finish a scheme that was never checked as a whole.
      return content.scheme ? (text) => text.replace(/^[^/?#]*/, (head) => head.replaceAll(':', '%3A')) : neutraliseUrl;
    default:
      return unchanged;
  }
}

function scriptEscaper(script: ScriptState, isJson: boolean, outer: Escaper): ContextEscaper {
  const takesJson = script.mode === 'code' || (script.mode === 'slash' && script.afterOperand);
  const inString = isJson ? escapeJson : escapeScript;
  const inner = takesJson ? valueEscaper(script, inString) : literalEscaper(script, inString);
  const escape: Escaper = (text) => outer(inner(text));
  return {
    escape,
    escapeEncoded({ text, encoding, original }) {
      if (encoding === 'json' && takesJson) return outer(text);
      return escape(encoding === 'json' || encoding === 'script' ? (original ?? text) : text);
    },
    movedBy: script.mode === 'string' && !script.previous ? undefined : ANYTHING,
    takesJson,
  };
}

const significantDigits = (number: string): string =>
  /[1-9](?:\d*[1-9])?/.exec(number.replace(/\.|e.*/gi, ''))?.[0] ?? '';

/** Whether a reader that parses `text` as a double gets all of its digits back. */
function survivesAsNumber(text: string): boolean {
  if (!JSON_NUMBER.test(text)) return false;
  const number = Number(text);
  return Math.abs(number) <= Number.MAX_SAFE_INTEGER && significantDigits(text) === significantDigits(String(number));
}

/** In code, data becomes a literal; it may also finish a name that the author began, as in `row_$id`. */
function valueEscaper({ word }: ScriptState, inString: Escaper): Escaper {
  return (text) => {
    if (word && /^\w*$/.test(text)) return text;
    return JSON_WORD.test(text) || survivesAsNumber(text) ? text : `"${inString(text)}"`;
  };
}

function literalEscaper({ mode }: ScriptState, inString: Escaper): Escaper {
  if (mode === 'string') return inString;
  // An empty regular expression, `//`, would start a comment.
  return mode === 'slash' ? (text) => escapeScriptPunctuation(text) || '(?:)' : escapeScriptPunctuation;
}
