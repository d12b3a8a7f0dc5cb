import { decodeHTMLAttribute } from 'entities/decode';
import {
  contentOfAttribute,
  scriptContent,
  simplifyContent,
  stepContent,
  URL_ATTRIBUTES,
  type ContentState,
} from './content-state.js';

/** The HTML tokenizer's state after some text. `bare` is for responses that are not markup. */
export interface MarkupState {
  mode:
    | 'bare'
    | 'text'
    | 'tagName'
    | 'tag'
    | 'attributeName'
    | 'afterAttributeName'
    | 'beforeValue'
    | 'value'
    | 'comment'
    | 'rawText';
  /** The open element, if its content is raw text. */
  element: string;
  /** The name being read, or as much of an end marker as has been seen. */
  token: string;
  quote: string;
  content: ContentState;
}

const RAW_TEXT_ELEMENTS = ['script', 'style', 'textarea', 'title'];
const SIGNIFICANT_TOKENS = [...RAW_TEXT_ELEMENTS, ...URL_ATTRIBUTES, 'srcdoc', 'type', '!--', '/'];
const MARKUP_SCRIPT_TYPE = /["']?text\/[\w-]*(?:template|html|tmpl|handlebars)/iy;
const ENTITY = /&#?\w{1,8};/y;
const ATTRIBUTE = /[ \n]+[\w:-]+(?:="[^"]*"|='[^']*'|=[\w%]+)?/;
const ORDINARY_TAG = `</?(?!${RAW_TEXT_ELEMENTS.join('|')})[a-z][a-z\\d]*(?:${ATTRIBUTE.source}){0,20}(?: /| |/)?>`;
/** Text, ordinary tags and comments, which are known to end in text again. Rendered Markdown is little else. */
const ENDS_IN_TEXT = new RegExp(`(?:[^<]+|${ORDINARY_TAG}|<!--[^]*?-->){0,500}`, 'y');
const TEXT: ContentState = { language: 'text' };

const isSpace = (character: string): boolean => ' \n\t\r\f'.includes(character);

export function startIn(mode: MarkupState['mode'], content: ContentState = TEXT): MarkupState {
  return { mode, element: '', token: '', quote: '', content };
}

/** Clears fields that cannot affect later escaping, to limit the number of distinct states. */
export function simplifyMarkup(state: MarkupState): void {
  simplifyContent(state.content);
  const isName = state.mode !== 'comment' && state.mode !== 'rawText';
  if (isName && !SIGNIFICANT_TOKENS.some((token) => token.startsWith(state.token))) {
    state.token = state.token.startsWith('on') ? 'on_' : '_';
  }
}

export function advanceMarkup(state: MarkupState, text: string): void {
  for (let index = 0; index < text.length; index++) {
    if (state.mode === 'text') {
      ENDS_IN_TEXT.lastIndex = index;
      ENDS_IN_TEXT.test(text);
      index = text.indexOf('<', ENDS_IN_TEXT.lastIndex);
      if (index < 0) return;
    }
    const character = text.charAt(index);
    if (state.mode === 'beforeValue' && state.element === 'script' && state.token === 'type') {
      // A client-side template holds markup, not code.
      if (matchAt(MARKUP_SCRIPT_TYPE, text, index)) state.element = '';
    }
    const entity = state.mode === 'value' && character === '&' && matchAt(ENTITY, text, index);
    if (entity) {
      for (const decoded of decodeHTMLAttribute(entity)) state.content = stepContent(state.content, decoded);
      index += entity.length - 1;
    } else step(state, character);
  }
}

function matchAt(pattern: RegExp, text: string, index: number): string | undefined {
  pattern.lastIndex = index;
  return pattern.exec(text)?.[0];
}

function enter(state: MarkupState, mode: MarkupState['mode'], content: ContentState = TEXT): void {
  state.mode = mode;
  state.content = content;
  state.token = state.quote = '';
}

function step(state: MarkupState, character: string): void {
  switch (state.mode) {
    case 'bare':
      state.content = stepContent(state.content, character);
      return;
    case 'text':
      if (character === '<') enter(state, 'tagName');
      return;
    case 'tagName':
      return stepTagName(state, character);
    case 'tag':
    case 'attributeName':
    case 'afterAttributeName':
      return stepTag(state, character);
    case 'beforeValue':
      if (isSpace(character)) return;
      enter(state, 'value', contentOfAttribute(state.token));
      if (character === '"' || character === "'") state.quote = character;
      else stepValue(state, character);
      return;
    case 'value':
      return stepValue(state, character);
    case 'comment':
      if (character === '>' && state.token === '--') enter(state, 'text');
      else state.token = character === '-' ? `${state.token}-`.slice(-2) : '';
      return;
    case 'rawText':
      return stepRawText(state, character);
  }
}

function stepTagName(state: MarkupState, character: string): void {
  // `<![CDATA[` counts as text: in feeds, what it wraps is HTML.
  if ((state.token === '' && !/[a-z/!?]/i.test(character)) || (state.token === '!' && character === '[')) {
    enter(state, character === '<' ? 'tagName' : 'text');
  } else if (state.token === '!-' && character === '-') enter(state, 'comment');
  else if (isSpace(character) || character === '>' || (character === '/' && state.token !== '')) {
    state.element = RAW_TEXT_ELEMENTS.includes(state.token) ? state.token : '';
    enter(state, 'tag');
    stepTag(state, character);
  } else state.token += character.toLowerCase();
}

function stepTag(state: MarkupState, character: string): void {
  if (character === '>') closeTag(state);
  else if (character === '/') {
    // XML and SVG have an empty <title/>, while <script/> stays open in HTML.
    if (state.element === 'title' || state.element === 'textarea') state.element = '';
    enter(state, 'tag');
  } else if (isSpace(character)) {
    if (state.mode === 'attributeName') state.mode = 'afterAttributeName';
  } else if (character === '=' && state.mode !== 'tag') state.mode = 'beforeValue';
  else {
    if (state.mode !== 'attributeName') enter(state, 'attributeName');
    state.token += character.toLowerCase();
  }
}

function closeTag(state: MarkupState): void {
  if (state.element === 'script') enter(state, 'rawText', scriptContent('script'));
  else if (state.element === 'style') enter(state, 'rawText', { language: 'style' });
  else enter(state, state.element ? 'rawText' : 'text');
}

function stepValue(state: MarkupState, character: string): void {
  if (state.quote ? character === state.quote : isSpace(character)) enter(state, 'tag');
  else if (!state.quote && character === '>') closeTag(state);
  else state.content = stepContent(state.content, character);
}

function stepRawText(state: MarkupState, character: string): void {
  const endTag = `</${state.element}`;
  if (state.token === endTag && (isSpace(character) || character === '>' || character === '/')) {
    state.element = '';
    enter(state, 'tag');
    return stepTag(state, character);
  }
  const continues = endTag.charAt(state.token.length) === character.toLowerCase();
  state.token = continues ? endTag.slice(0, state.token.length + 1) : character === '<' ? '<' : '';
  state.content = stepContent(state.content, character);
}
