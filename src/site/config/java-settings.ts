import { SiteError } from '../../core/site-error.js';
import type { ElementRule } from '../../core/xml/element-rule.js';
import { placeOf, type XmlElement } from '../../core/xml/xml-element.js';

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
  'component-manager': 'Write each component as a macro or a <service>.',
  'spring-support': 'Write each bean that the site uses as a <service>.',
  'path-dispatcher': 'Use a <pre-evaluation-action path="…">, which can answer or redirect by itself.',
  'default-error-handlers': 'Write pages/404.xml and pages/500.xml.',
  'error-handler-map': 'Write pages/404.xml and pages/500.xml.',
  formatChangeParameterName: "A page's suffix chooses its format: link to /dogs.rss, or redirect there from an action.",
};

export const JAVA_SETTINGS: Record<string, ElementRule> = Object.fromEntries(
  [...WITHOUT_EFFECT, ...Object.keys(REPLACED)].map((name) => [name, { open: true, repeats: true }]),
);

export function javaSettingWarnings(config: XmlElement): SiteError[] {
  return config
    .getChildren()
    .filter(({ name }) => Object.hasOwn(REPLACED, name))
    .map(
      (element) =>
        new SiteError('java-setting-ignored', `<${element.name}> belongs to Java and is ignored`, {
          place: placeOf(element),
          hint: REPLACED[element.name],
        }),
    );
}

/** JPublish names a class by a `classname` attribute or, in early releases, by the element's text. */
export const classNameOf = (element: XmlElement): string => element.attribute('classname') || element.text;

export function rendererProblems(config: XmlElement): SiteError[] {
  const renderer = config.getChild('view-renderer');
  const name = renderer && classNameOf(renderer);
  if (!name || /velocity(ViewRenderer)?$/i.test(name)) return [];
  return [
    new SiteError('unknown-renderer', `the renderer ${name} is not available: templates are Velocity's`, {
      place: placeOf(renderer, 'classname'),
      hint: 'Did you mean "org.jpublish.view.velocity.VelocityViewRenderer"? It is the default.',
    }),
  ];
}
