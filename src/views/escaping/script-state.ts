/** As much of JavaScript's lexical grammar as it takes to tell code from strings, comments and regular expressions. */
export interface ScriptState {
  mode: 'code' | 'slash' | 'string' | 'template' | 'regex' | 'regexClass' | 'lineComment' | 'blockComment';
  quote: string;
  /** The last character, where it changes the meaning of the next one. */
  previous: string;
  /** In code: the word being read. */
  word: string;
  /** Whether a slash here would divide, rather than start a regular expression. */
  afterOperand: boolean;
  /** The braces open within template literals: `$` for a substitution, `{` for any other. */
  braces: string;
  /** The parentheses open within a statement's head, as in `if (…)`: `h` for the head's own, `(` for any other. */
  parentheses: string;
  /** Whether a parenthesis here would open a head. After that closes, a slash starts a regular expression. */
  beforeHead: boolean;
}

const KEYWORDS_BEFORE_OPERAND = 'return typeof case in of void delete throw else do new yield await'.split(' ');
const KEYWORDS_BEFORE_HEAD = ['if', 'while', 'for', 'with'];
const KEYWORDS = [...KEYWORDS_BEFORE_OPERAND, ...KEYWORDS_BEFORE_HEAD];
const WORD_CHARACTER = /[\w$\u0080-\uffff]/;
const LINE_END = /[\n\r\u2028\u2029]/;
const MAX_DEPTH = 12;

export function startOfScript(): ScriptState {
  return {
    mode: 'code',
    quote: '',
    previous: '',
    word: '',
    afterOperand: false,
    braces: '',
    parentheses: '',
    beforeHead: false,
  };
}

/** Clears fields that cannot affect later escaping, to limit the number of distinct states. */
export function simplifyScript(state: ScriptState): void {
  if (!KEYWORDS.some((keyword) => keyword.startsWith(state.word))) state.word = '_';
}

export function stepScript(state: ScriptState, character: string): void {
  const { previous } = state;
  state.previous = '';
  switch (state.mode) {
    case 'code':
      return stepCode(state, character, previous);
    case 'slash':
      return stepAfterSlash(state, character);
    case 'lineComment':
      if (LINE_END.test(character)) state.mode = 'code';
      return;
    case 'blockComment':
      if (previous === '*' && character === '/') state.mode = 'code';
      else if (character === '*') state.previous = character;
      return;
    default:
      if (previous !== '\\') stepLiteral(state, character, previous);
  }
}

function stepCode(state: ScriptState, character: string, previous: string): void {
  if (WORD_CHARACTER.test(character)) {
    // A member's name is never a keyword.
    state.word += previous === '.' ? '_' : character;
    return;
  }
  if (state.word) {
    state.afterOperand = !KEYWORDS_BEFORE_OPERAND.includes(state.word);
    state.beforeHead = KEYWORDS_BEFORE_HEAD.includes(state.word) || (state.beforeHead && state.word === 'await');
  }
  state.word = '';
  if (character <= ' ') return;
  if (character === '/') {
    state.mode = 'slash';
    return;
  }
  const isSign = character === '+' || character === '-';
  const { parentheses, beforeHead } = state;
  state.beforeHead = false;
  state.afterOperand =
    (character === ')' && !parentheses.endsWith('h')) || character === ']' || (isSign && previous === character);
  if (isSign || character === '.') state.previous = character;
  else if (character === ')') state.parentheses = parentheses.slice(0, -1);
  else if (character === '(' && (beforeHead || parentheses))
    state.parentheses = (parentheses + (beforeHead ? 'h' : '(')).slice(-MAX_DEPTH);
  else if (character === '"' || character === "'") [state.mode, state.quote] = ['string', character];
  else if (character === '`') state.mode = 'template';
  else if (character === '{' && state.braces) openBrace(state, '{');
  else if (character === '}' && state.braces) {
    if (state.braces.endsWith('$')) state.mode = 'template';
    state.braces = state.braces.slice(0, -1);
  }
}

function openBrace(state: ScriptState, kind: '$' | '{'): void {
  state.braces = (state.braces + kind).slice(-MAX_DEPTH);
}

function stepAfterSlash(state: ScriptState, character: string): void {
  if (character === '/') state.mode = 'lineComment';
  else if (character === '*') state.mode = 'blockComment';
  else {
    state.mode = state.afterOperand ? 'code' : 'regex';
    state.afterOperand = false;
    stepScript(state, character);
  }
}

function stepLiteral(state: ScriptState, character: string, previous: string): void {
  const { mode } = state;
  const closer = mode === 'string' ? state.quote : mode === 'template' ? '`' : mode === 'regex' ? '/' : '';
  if (character === '\\') state.previous = character;
  else if (character === closer || (mode !== 'template' && character === '\n')) {
    [state.mode, state.quote, state.afterOperand] = ['code', '', true];
  } else if (mode === 'regex' && character === '[') state.mode = 'regexClass';
  else if (mode === 'regexClass' && character === ']') state.mode = 'regex';
  else if (mode === 'template' && character === '$') state.previous = character;
  else if (mode === 'template' && character === '{' && previous === '$') {
    state.mode = 'code';
    openBrace(state, '$');
  }
}
