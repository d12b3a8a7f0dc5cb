import { messageOf, SiteError } from '../errors/site-error.js';
import { didYouMean } from '../errors/suggest.js';
import { javaPattern } from '../java/regex/pattern.js';
import { Vocabulary } from '../xml/vocabulary.js';
import { placeOf, type XmlElement } from '../xml/xml-element.js';
import { VALIDATOR } from './form-rules.js';

/** One check of a field, with groups and shared validators resolved. */
export interface Validator {
  readonly kind: 'expression' | 'equals' | 'module';
  /** The pattern, the other field's name or the module's name. */
  readonly subject: string;
  readonly element: XmlElement;
  /** The `<error>` elements that apply, most specific first. */
  readonly errors: readonly XmlElement[];
}

/** Gives the `<shared-validator>` elements by name. Called only when one is used. */
export type SharedValidators = () => ReadonlyMap<string, XmlElement>;

const TYPES = ['expression', 'script', 'rule', 'group', 'shared', 'equals'];
const vocabulary = new Vocabulary(VALIDATOR);

const mistake = (element: XmlElement, message: string, hint?: string): SiteError =>
  new SiteError('invalid-validator', message, { place: placeOf(element), hint });

function setting(element: XmlElement, name: string): string {
  const text = element.childText(name) ?? element.attribute(name) ?? element.attribute('module') ?? element.text;
  if (!text) throw mistake(element, `a validator of type "${element.attribute('type')}" needs a <${name}>`);
  return text;
}

function patternOf(element: XmlElement): string {
  const pattern = setting(element, 'pattern');
  try {
    javaPattern(pattern);
  } catch (error) {
    throw mistake(element.getChild('pattern') ?? element, `the pattern cannot be used: ${messageOf(error)}`);
  }
  return pattern;
}

export function readValidators(element: XmlElement, shared: SharedValidators, within: string[] = []): Validator[] {
  const type = element.attribute('type')?.toLowerCase() ?? '';
  const errors = element.getChildren('error');
  switch (type) {
    case 'expression':
      return [{ kind: type, subject: patternOf(element), element, errors }];
    case 'equals':
      return [{ kind: type, subject: setting(element, 'field'), element, errors }];
    case 'script':
    case 'rule':
      return [{ kind: 'module', subject: setting(element, type), element, errors }];
    case 'group': {
      const members = element.getChildren('validator');
      if (members.length === 0) throw mistake(element, 'a group needs at least one <validator>');
      return members
        .flatMap((member) => readValidators(checkMember(member), shared, within))
        .map((member) => (member.errors.length > 0 ? member : { ...member, errors }));
    }
    case 'shared': {
      const name = setting(element, 'name');
      const found = shared().get(name);
      if (!found) {
        throw mistake(element, `formproc.xml has no shared validator "${name}"`, didYouMean(name, shared().keys()));
      }
      if (within.includes(name)) throw mistake(element, `the shared validator "${name}" uses itself`);
      const members = readValidators(found, shared, [...within, name]);
      return errors.length > 0 ? members.map((member) => ({ ...member, errors })) : members;
    }
    default: {
      const remedy = 'In place of a Java validator, write a module under forms/ and use type="rule".';
      const hint = didYouMean(type, TYPES) || `The types are ${TYPES.join(', ')}. ${remedy}`;
      throw mistake(element, `there is no validator type "${type}"`, hint);
    }
  }
}

/** A group member may have custom children, so near matches of known names are not reported as typos. */
function checkMember(member: XmlElement): XmlElement {
  const problem = vocabulary.problemsIn(member).find(({ code }) => code !== 'unknown-element');
  if (problem) throw problem;
  return member;
}
