import { simplifyScript, startOfScript, stepScript, type ScriptState } from './script-state.js';

/** The language of an attribute's value, of an element's raw text, or of a whole response that is not markup. */
export type ContentState =
  | { language: 'text' | 'style' | 'document' | 'urlRoot' | 'urlPath' | 'urlQuery' }
  | { language: 'urlScheme'; scheme: string }
  | { language: 'script' | 'json' | 'scriptUrl'; script: ScriptState };

export const URL_ATTRIBUTES = [
  ...'href src srcset action formaction data poster cite background ping manifest longdesc codebase'.split(' '),
  ...'xlink:href xml:base data-href data-src data-url onenterforward onenterbackward ontimer onpick'.split(' '),
];

export function scriptContent(language: 'script' | 'json' | 'scriptUrl'): ContentState {
  return { language, script: startOfScript() };
}

/** `name` is in lower case. */
export function contentOfAttribute(name: string): ContentState {
  if (URL_ATTRIBUTES.includes(name)) return { language: 'urlScheme', scheme: '' };
  if (name.startsWith('on')) return scriptContent('script');
  if (name === 'style') return { language: 'style' };
  return { language: name === 'srcdoc' ? 'document' : 'text' };
}

export function stepContent(state: ContentState, character: string): ContentState {
  if ('script' in state) stepScript(state.script, character);
  else if (state.language === 'urlRoot') return stepContent({ language: 'urlPath' }, character);
  else if (state.language === 'urlScheme' || state.language === 'urlPath') {
    if (character === '?' || character === '#') return { language: 'urlQuery' };
    if (state.language !== 'urlScheme' || character <= ' ') return state;
    if (character === ':' && state.scheme === 'javascript') return scriptContent('scriptUrl');
    if (character === '/' && state.scheme === '') return { language: 'urlRoot' };
    if (character === ':' || character === '/') return { language: 'urlPath' };
    state.scheme += character.toLowerCase();
  }
  return state;
}

export function simplifyContent(state: ContentState): void {
  if ('script' in state) simplifyScript(state.script);
  else if (state.language === 'urlScheme' && !'javascript'.startsWith(state.scheme)) state.scheme = '_';
}

export function copyContent(state: ContentState): ContentState {
  return 'script' in state ? { language: state.language, script: { ...state.script } } : { ...state };
}
