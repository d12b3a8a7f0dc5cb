import { SiteError } from '../errors/site-error.js';
import type { Place } from '../errors/source.js';
import type { ElementRule } from '../xml/element-rule.js';
import { isNamespaceAttribute, isTypoOf } from '../xml/vocabulary.js';
import { placeOf, XmlElement } from '../xml/xml-element.js';
import { configVocabulary } from './config-rules.js';
import { builtInRepositoryVocabulary } from './repository-rule.js';

type Warn = (code: string, message: string, place: Place | undefined) => void;

/** A near miss is kept, so that validation refuses it: it may be a misspelt guard. */
const isForeign = (name: string, known: object = {}): boolean =>
  !Object.keys(known).some((right) => name === right || isTypoOf(name, right));

function ruleFor(child: XmlElement, parent: ElementRule): ElementRule | undefined {
  const isBuiltInRepository =
    parent === configVocabulary.rule && child.name === 'repository' && !child.attribute('module');
  if (isBuiltInRepository) return builtInRepositoryVocabulary.rule;
  return parent.children && Object.hasOwn(parent.children, child.name) ? parent.children[child.name] : undefined;
}

function prune(element: XmlElement, rule: ElementRule, warn: Warn): XmlElement {
  const attributes = Object.entries(element.attributes).filter(([name]) => {
    if (rule.open || isNamespaceAttribute(name) || !isForeign(name, rule.attributes)) return true;
    warn('unknown-attribute', `<${element.name}> has no attribute "${name}"`, placeOf(element, name));
    return false;
  });
  const nodes = element.nodes.flatMap((child) => {
    if (typeof child === 'string') {
      if (rule.open || rule.text || !child.trim()) return child;
      warn('stray-text', `<${element.name}> holds text, which means nothing there`, placeOf(element));
      return [];
    }
    const childRule = ruleFor(child, rule);
    if (!childRule) {
      if (rule.open || !isForeign(child.name, rule.children)) return child;
      const known = child.getChildren().find(({ name }) => Object.hasOwn(rule.children ?? {}, name));
      const loss = known ? `, so the <${known.name}> in it has no effect` : '';
      warn('unknown-element', `<${child.name}> is not known in <${element.name}>${loss}`, placeOf(child));
    } else if (!childRule.repeats && element.getChild(child.name) !== child) {
      warn('repeated-element', `only the first <${child.name}> in <${element.name}> counts`, placeOf(child));
    } else if (child.name === 'mime-mapping' && !(child.attribute('ext') && child.attribute('mimetype'))) {
      warn('missing-attribute', '<mime-mapping> needs the attributes "ext" and "mimetype"', placeOf(child));
    } else return prune(child, childRule, warn);
    return [];
  });
  return new XmlElement(element.name, Object.fromEntries(attributes), nodes, placeOf(element));
}

/** A JPublish site's configuration without what JPublish itself ignores. Each such thing adds a warning. */
export function withoutPassedOver(config: XmlElement, warnings: SiteError[]): XmlElement {
  const hint = 'It is ignored, as it is in JPublish.';
  return prune(config, configVocabulary.rule, (code, message, place) => {
    warnings.push(new SiteError(code, message, { place, hint }));
  });
}
