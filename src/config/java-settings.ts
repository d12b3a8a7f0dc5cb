import { SiteError } from '../errors/site-error.js';
import { nearestName } from '../errors/suggest.js';
import type { ElementRule } from '../xml/element-rule.js';
import { placeOf, type XmlElement } from '../xml/xml-element.js';

/** They tuned the Java server, and nothing is lost without them. */
const WITHOUT_EFFECT = [
  'cache-manager',
  'action-manager',
  'template-manager',
  'static-resource-manager',
  'profiling',
  'jndi',
  'debug',
  'description',
  'evaluateVelocityTemplates',
  'resource-cache-enabled',
  'resource-cache-interval',
  'cache-interval',
];

/** They changed what the site did, so its author has to know. */
const REPLACED: Record<string, string> = {
  module: 'Write what it set up as a <startup-action>, and what it offered as a <service>.',
  'spring-support': 'Write each bean that the site uses as a <service>.',
  'path-dispatcher': 'Use a <pre-evaluation-action path="…">, which can answer or redirect by itself.',
  'default-error-handlers': 'Write pages/404.xml and pages/500.xml.',
  'error-handler-map': 'Write pages/404.xml and pages/500.xml.',
  formatChangeParameterName: "A page's suffix chooses its format: link to /dogs.rss, or redirect there from an action.",
};

const SUPPORTED_MODULES = ['I18nModule', 'RestPathActionsModule'];

export const JAVA_SETTINGS: Record<string, ElementRule> = Object.fromEntries(
  ['component-manager', ...WITHOUT_EFFECT, ...Object.keys(REPLACED)].map((name) => [
    name,
    { open: true, repeats: true },
  ]),
);

/** JPublish names a class by a `classname` attribute or, in early releases, by the element's text. */
export const classNameOf = (element: XmlElement): string => element.attribute('classname') || element.text;

const isModule = (element: XmlElement, simpleName: string): boolean =>
  element.name === 'module' && classNameOf(element).endsWith(simpleName);

export const isSupportedModule = (element: XmlElement): boolean =>
  SUPPORTED_MODULES.some((name) => isModule(element, name));

export const i18nModuleIn = (config: XmlElement): XmlElement | undefined =>
  config.getChildren().find((element) => isModule(element, 'I18nModule'));

export function javaSettingWarnings(config: XmlElement): SiteError[] {
  return config
    .getChildren()
    .filter((element) => Object.hasOwn(REPLACED, element.name))
    .filter((element) => !isSupportedModule(element))
    .map(
      (element) =>
        new SiteError('java-setting-ignored', `<${element.name}> belongs to Java and is ignored`, {
          place: placeOf(element),
          hint: REPLACED[element.name],
        }),
    );
}

/** The `<view-renderer>`, if it names a Java class other than Velocity's and no module. */
export function foreignRendererIn(config: XmlElement): XmlElement | undefined {
  const renderer = config.getChild('view-renderer');
  const name = renderer && !renderer.attribute('module') && classNameOf(renderer);
  return name && !/velocity(ViewRenderer)?$/i.test(name) ? renderer : undefined;
}

export function rendererProblems(config: XmlElement): SiteError[] {
  const renderer = foreignRendererIn(config);
  if (!renderer) return [];
  const name = classNameOf(renderer);
  const isTypo = nearestName(name.replace(/^.*\./, ''), ['VelocityViewRenderer', 'velocity'], 2) !== undefined;
  return [
    new SiteError('unknown-renderer', `the renderer ${name} is a Java class, and only Velocity is built in`, {
      place: placeOf(renderer, 'classname'),
      hint: isTypo
        ? 'Did you mean "org.jpublish.view.velocity.VelocityViewRenderer"? It is the default.'
        : 'For another template language, write a renderer module and name it: <view-renderer module="…"/>.',
    }),
  ];
}
