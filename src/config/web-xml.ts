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

const CONTAINER_DUTIES = new Map([
  ['security-constraint', 'Its paths are open to everyone until you guard them with a <path-action>.'],
  ['filter', 'If the site needs what it did, write a <pre-evaluation-action> or a <middleware>.'],
]);

function warningsAbout(descriptor: XmlElement): SiteError[] {
  return descriptor.getChildren().flatMap((element) => {
    const hint = CONTAINER_DUTIES.get(element.name);
    const message = `<${element.name}> belongs to the servlet container and is ignored`;
    return hint ? new SiteError('java-setting-ignored', message, { place: placeOf(element), hint }) : [];
  });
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
