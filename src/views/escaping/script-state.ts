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
}

const KEYWORDS_BEFORE_OPERAND = 'return typeof case in of void delete throw else do new yield await'.split(' ');
const WORD_CHARACTER = /[\w$\u0080-\uffff]/;
const LINE_END = /[\n\r\u2028\u2029]/;
const MAX_BRACES = 12;

export function startOfScript(): ScriptState {
  return { mode: 'code', quote: '', previous: '', word: '', afterOperand: false, braces: '' };
}

/** Clears fields that cannot affect later escaping, to limit the number of distinct states. */
export function simplifyScript(state: ScriptState): void {
  if (!KEYWORDS_BEFORE_OPERAND.some((keyword) => keyword.startsWith(state.word))) state.word = '_';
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
    state.word += character;
    return;
  }
  if (state.word) state.afterOperand = !KEYWORDS_BEFORE_OPERAND.includes(state.word);
  state.word = '';
  if (character <= ' ') return;
  if (character === '/') {
    state.mode = 'slash';
    return;
  }
  const isSign = character === '+' || character === '-';
  state.afterOperand = character === ')' || character === ']' || (isSign && previous === character);
  if (isSign) state.previous = character;
  else if (character === '"' || character === "'") [state.mode, state.quote] = ['string', character];
  else if (character === '`') state.mode = 'template';
  else if (character === '{' && state.braces) openBrace(state, '{');
  else if (character === '}' && state.braces) {
    if (state.braces.endsWith('$')) state.mode = 'template';
    state.braces = state.braces.slice(0, -1);
  }
}

function openBrace(state: ScriptState, kind: '$' | '{'): void {
  state.braces = (state.braces + kind).slice(-MAX_BRACES);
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
