import { Ajv, type ErrorObject, type SchemaObject, type ValidateFunction } from 'ajv';
import { SiteError } from '../errors/site-error.js';
import { didYouMean, hasSameLetters, nearestName } from '../errors/suggest.js';
import type { ElementRule, ValueRule } from './element-rule.js';
import { strayTextIn } from './stray-text.js';
import { placeOf, type XmlElement } from './xml-element.js';

const ajv = new Ajv({
  allErrors: true,
  verbose: true,
  messages: false,
  meta: false,
  validateSchema: false,
  // `dataOf` makes the data, so its types need no checks.
  strictTypes: false,
  code: { optimize: false },
});

/** The known children that some of these elements have, and likewise below them. */
interface Outline {
  [child: string]: Outline;
}

function outlineOf({ children = {} }: ElementRule, elements: XmlElement[]): Outline {
  const outline: Outline = {};
  for (const [name, rule] of Object.entries(children)) {
    const present = elements.flatMap((element) => element.getChildren(name));
    if (present.length > 0) outline[name] = outlineOf(rule, present);
  }
  return outline;
}

const valueSchema = ({ pattern, required, expected }: ValueRule): SchemaObject => ({
  ...(pattern && { pattern: `^(${pattern})?$`, description: expected }),
  ...(required && { minLength: 1 }),
});

/** Children that are not in the outline keep only their names, for suggestions. */
function schemaOf({ text, attributes = {}, children = {}, open = false }: ElementRule, outline: Outline): SchemaObject {
  const attributeRules = Object.entries(attributes);
  const childSchemas = Object.entries(children).map(([name, rule]): [string, SchemaObject] => [
    name,
    outline[name] ? { items: schemaOf(rule, outline[name]), ...(!rule.repeats && { maxItems: 1 }) } : {},
  ]);
  return {
    properties: {
      text: text ? valueSchema(text) : {},
      attributes: {
        properties: Object.fromEntries(attributeRules.map(([name, rule]) => [name, valueSchema(rule)])),
        required: attributeRules.filter(([, rule]) => rule.required).map(([name]) => name),
        additionalProperties: open,
      },
      children: { properties: Object.fromEntries(childSchemas), additionalProperties: open },
    },
  };
}

export const isNamespaceAttribute = (name: string): boolean => /^(xmlns\b|xsi:|xml:)/.test(name);

function dataOf(element: XmlElement): object {
  const attributes = element.getAttributeNames().filter((name) => !isNamespaceAttribute(name));
  const children = Object.create(null) as Record<string, object[]>;
  for (const child of element.getChildren()) (children[child.name] ??= []).push(dataOf(child));
  return {
    text: element.text,
    attributes: Object.fromEntries(attributes.map((name) => [name, element.attribute(name)])),
    children,
  };
}

function unknownElement(child: XmlElement, parent: XmlElement, known: string[], advice?: string): SiteError {
  return new SiteError('unknown-element', `<${child.name}> is not known in <${parent.name}>`, {
    place: placeOf(child),
    hint: advice || didYouMean(child.name, known) || `It may hold ${known.join(', ') || 'only text'}.`,
  });
}

/** Maps Ajv's `instancePath` back to the element, so that the error has a line and column. */
function describe(root: XmlElement, rootRule: ElementRule, error: ErrorObject): SiteError {
  const { instancePath, keyword, params, parentSchema, data } = error;
  const steps = instancePath.split('/').slice(1);
  let [element, rule] = [root, rootRule];
  for (; steps.length >= 3; steps.splice(0, 3)) {
    element = element.getChildren(steps[1])[Number(steps[2])] ?? element;
    rule = rule.children?.[element.name] ?? rule;
  }
  const advice = new Map(Object.entries(rule.advice ?? {}));
  const [part, name = ''] = steps;
  const known = Object.keys((parentSchema?.properties as object | undefined) ?? {});
  const extra = String(params.additionalProperty);
  if (keyword === 'maxItems') {
    const place = placeOf(element.getChildren(name)[1] ?? element);
    return new SiteError('repeated-element', `<${name}> may appear only once in <${element.name}>`, { place });
  }
  if (part === 'children')
    return unknownElement(element.getChild(extra) ?? element, element, known, advice.get(`<${extra}>`));
  if (keyword === 'additionalProperties') {
    return new SiteError('unknown-attribute', `<${element.name}> has no attribute "${extra}"`, {
      place: placeOf(element, extra),
      hint: advice.get(extra) || didYouMean(extra, known) || `It takes ${known.join(', ') || 'no attributes'}.`,
    });
  }
  if (keyword === 'required') {
    const missing = String(params.missingProperty);
    const misspelt = nearestName(missing, element.getAttributeNames());
    return new SiteError('missing-attribute', `<${element.name}> needs a "${missing}" attribute`, {
      place: placeOf(element),
      hint: misspelt && `It has "${misspelt}". Did you mean "${missing}"?`,
    });
  }
  const subject = part === 'text' ? `<${element.name}>` : `"${name}" of <${element.name}>`;
  const problem = data ? `must be ${String(parentSchema?.description)}, not "${data as string}"` : 'is empty';
  return new SiteError('invalid-value', `${subject} ${problem}`, {
    place: placeOf(element, part === 'text' ? '#text' : name),
    hint: advice.get(`${name}=${String(data)}`),
  });
}

/** The elements and attributes of one kind of XML file, checked by Ajv. */
export class Vocabulary {
  /** By outline. Compiling is slow, so only the rules for what a file holds are compiled. */
  readonly #validators = new Map<string, ValidateFunction>();

  constructor(
    readonly rule: ElementRule,
    /** When left out, the root element may have any name. */
    readonly rootName?: string,
  ) {}

  /** Every mistake, in the order of the file. */
  problemsIn(root: XmlElement): SiteError[] {
    if (this.rootName !== undefined && root.name !== this.rootName) {
      const message = `the root element must be <${this.rootName}>, not <${root.name}>`;
      return [new SiteError('wrong-root-element', message, { place: placeOf(root) })];
    }
    const outline = outlineOf(this.rule, [root]);
    const key = JSON.stringify(outline);
    const validate = this.#validators.get(key) ?? ajv.compile(schemaOf(this.rule, outline));
    this.#validators.set(key, validate);
    const problems = validate(dataOf(root))
      ? []
      : (validate.errors ?? []).map((error) => describe(root, this.rule, error));
    if (this.rule.refusesStrayText) problems.push(...strayTextIn(root, this.rule));
    return [...problems, ...this.#likelyTypos(root)].sort((a, b) => (a.place?.offset ?? 0) - (b.place?.offset ?? 0));
  }

  /** Throws the first mistake. */
  check(root: XmlElement): XmlElement {
    const [problem] = this.problemsIn(root);
    if (problem) throw problem;
    return root;
  }

  /**
   * An open root allows unknown children, but a near match of a known name is reported: the typo could disable a guard.
   */
  #likelyTypos(root: XmlElement): SiteError[] {
    const known = Object.keys(this.rule.children ?? {});
    if (!this.rule.open) return [];
    return root
      .getChildren()
      .filter(({ name }) => !known.includes(name) && known.some((right) => isTypoOf(name, right)))
      .map((child) => unknownElement(child, root, known));
  }
}

/** Plausible custom element names that happen to resemble built-in ones. */
const NOT_TYPOS = ['roles', 'from', 'forum', 'context', 'comment'];

export function isTypoOf(name: string, right: string): boolean {
  if (NOT_TYPOS.includes(name)) return false;
  const tolerance = right.length > 7 ? 2 : 1;
  const isSwap = hasSameLetters(name, right) && nearestName(name, [right], 2) !== undefined;
  return isSwap || nearestName(name, [right], tolerance) !== undefined;
}
