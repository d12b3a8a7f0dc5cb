import { conditionsIn, isQuery, pathParametersIn } from '../../content/page/content-query.js';
import type { Place } from '../../errors/source.js';
import { filesIn } from '../../files/file-root.js';
import { isPlainObject } from '../../java/values/guard.js';
import { readXml } from '../../xml/read-xml.js';
import { descendantsOf, placeOf, type XmlElement } from '../../xml/xml-element.js';
import type { CheckContext } from '../check-context.js';
import { memberOf, UNKNOWN, type Member, type Shapes } from '../shapes/shape.js';
import type { Judge } from '../shapes/name-mistakes.js';
import { missingParameter, type LookUp } from './site-names.js';
import type { SitePage, SiteVariables } from './site-variables.js';

/** Where a word is in an attribute's value. */
function placeIn(element: XmlElement, attribute: string, word: string): Place | undefined {
  const place = placeOf(element, attribute);
  return place && { ...place, offset: Math.max(place.offset, place.source.text.indexOf(word, place.offset)) };
}

function judgeAttribute(element: XmlElement, attribute: string, lookUp: LookUp, judge: Judge): void {
  const name = element.attribute(attribute);
  if (name && !/[${]/.test(name)) judge(placeOf(element, attribute), lookUp(name));
}

/** The query of a `<content>` or a `<feed>`, as if a template had written it. */
function queryIn(element: XmlElement): Shapes {
  const where = element.attribute('where') ?? '';
  const mapOf = (value: unknown): Shapes => {
    if (!isPlainObject(value)) return UNKNOWN;
    const members = Object.keys(value).map(
      (key) => [key, memberOf(mapOf(value[key]), placeIn(element, 'where', key))] as const,
    );
    return [{ kind: 'map', members: new Map(members), place: placeOf(element) }];
  };
  const members = new Map<string, Member>([['where', memberOf(mapOf(conditionsIn(where)))]]);
  for (const name of ['under', 'sort']) {
    const text = element.attribute(name);
    if (text) members.set(name, memberOf([{ kind: 'text', text, place: placeOf(element, name) }]));
  }
  return [{ kind: 'map', members }];
}

function judgeParameters(content: XmlElement, page: SitePage, variables: SiteVariables, judge: Judge): void {
  for (const [attribute, value] of Object.entries(content.attributes)) {
    for (const name of pathParametersIn(value)) {
      const miss = missingParameter(name, [...variables.paramsOf(page).keys()]);
      if (miss) judge(placeIn(content, attribute, `params.${name}`), miss);
    }
  }
}

/** The folders, fields, parameters, messages and redirect targets that pages, forms and config.xml name. */
export function judgeNamesInXml(context: CheckContext, variables: SiteVariables, judge: Judge): void {
  const { environment, container, findings } = context;
  const { names } = variables;
  const judgeQuery = (element: XmlElement): unknown =>
    findings.attempt(placeOf(element), () => variables.entriesOf(element)?.judgeQuery(queryIn(element), judge));
  for (const page of variables.sitePages) {
    for (const content of page.definition.contents.values()) {
      if (isQuery(content)) judgeQuery(content);
      judgeParameters(content, page, variables, judge);
    }
    for (const form of page.definition.forms) judgeAttribute(form, 'redirect', names.redirectTarget, judge);
  }
  for (const feed of environment.config.element.getChildren('feed')) judgeQuery(feed);
  for (const { element, redirect } of container.routes.settings.table.routes)
    if (redirect && !redirect.hasParameters) judgeAttribute(element, 'to', names.redirectTarget, judge);
  for (const [, file] of filesIn(container.forms.library.root, /\.xml$/)) {
    const root = findings.attempt(file.name, () => readXml(file.source()));
    for (const element of root ? descendantsOf(root) : []) {
      // The element's own text stands in for a message that is missing.
      const lookUp: LookUp = (key) => {
        const miss = names.message(key);
        return miss && { ...miss, isTolerated: element.text !== '' };
      };
      judgeAttribute(element, 'key', lookUp, judge);
    }
  }
}
