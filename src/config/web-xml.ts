import type { SiteFile } from '../files/site-file.js';
import { SiteError } from '../errors/site-error.js';
import type { Place } from '../errors/source.js';
import { readXml } from '../xml/read-xml.js';
import { placeOf, type XmlElement } from '../xml/xml-element.js';

export const WEB_XML = 'WEB-INF/web.xml';

export interface JPublishServlet {
  /** The `config` parameter: a path from the web application's folder. */
  config: { path: string; place: Place | undefined } | undefined;
  /** One for each thing that the container did around the servlet, and that nothing does here. */
  warnings: SiteError[];
}

const SERVLET_CLASS = 'JPublishServlet';

const FILTER_HINT = 'If the site needs what it did, write a <pre-evaluation-action> or a <middleware>.';
const TRANSPORT_HINT = 'If it asked for HTTPS, have the proxy redirect to that.';

const asksForUser = (element: XmlElement): boolean =>
  element.name === 'security-constraint' && element.getChild('auth-constraint') !== null;

function warningsAbout(descriptor: XmlElement): SiteError[] {
  return descriptor
    .getChildren()
    .filter((element) => ['filter', 'security-constraint'].includes(element.name) && !asksForUser(element))
    .map((element) => {
      const message = `<${element.name}> belongs to the servlet container and is ignored`;
      const hint = element.name === 'filter' ? FILTER_HINT : TRANSPORT_HINT;
      return new SiteError('java-setting-ignored', message, { place: placeOf(element), hint });
    });
}

function replacementFor(constraint: XmlElement): string {
  const textsIn = (parent: string, name: string): string[] =>
    constraint.getChildren(parent).flatMap((element) => element.getChildren(name).map(({ text }) => text));
  const roles = textsIn('auth-constraint', 'role-name');
  // With no role, the container let nobody in.
  if (roles.length === 0) return 'a <path-action> that refuses those requests';
  const role = roles.some((name) => name.startsWith('*')) ? '' : ` role="${roles.join(' ')}"`;
  const patterns = textsIn('web-resource-collection', 'url-pattern');
  return patterns.map((pattern) => `<protect path="${pattern}"${role}/>`).join(' and ') || '<protect>';
}

/** What the container kept closed would be open to everyone, so the site must not start. */
export function constraintProblemsIn(webXml: SiteFile | undefined): SiteError[] {
  const source = webXml?.source();
  if (!source?.text.includes('auth-constraint')) return [];
  return readXml(source)
    .getChildren()
    .filter(asksForUser)
    .map(
      (constraint) =>
        new SiteError('constraint-not-applied', '<security-constraint> is not applied, so its paths would be open', {
          place: placeOf(constraint),
          hint: `Write ${replacementFor(constraint)} in the configuration, and then remove this element.`,
        }),
    );
}

/** Undefined when the deployment descriptor does not declare JPublish's servlet. */
export function jpublishServletIn(webXml: SiteFile | undefined): JPublishServlet | undefined {
  const source = webXml?.source();
  // Another framework's descriptor is none of our business, even when it is malformed.
  if (!source?.text.includes(SERVLET_CLASS)) return undefined;
  const descriptor = readXml(source);
  const servlet = descriptor
    .getChildren('servlet')
    .find((element) => element.childText('servlet-class')?.endsWith(SERVLET_CLASS));
  if (!servlet) return undefined;
  const value = servlet
    .getChildren('init-param')
    .find((parameter) => parameter.childText('param-name') === 'config')
    ?.getChild('param-value');
  const config = value?.text ? { path: value.text.replaceAll('\\', '/'), place: placeOf(value, '#text') } : undefined;
  return { config, warnings: warningsAbout(descriptor) };
}
