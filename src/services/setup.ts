import type { SiteContext } from '../actions/site-context.js';
import { SiteError } from '../errors/site-error.js';
import { didYouMean } from '../errors/suggest.js';
import { readableXmlIn } from '../xml/read-xml.js';
import { byName, type XmlElement } from '../xml/xml-element.js';
import { componentServicesIn } from './jpublish-components.js';
import { Services } from './services.js';
import type { SessionSettings } from '../sessions/session-state.js';
import { Syslog } from '../logging/syslog.js';
import type { SiteEnvironment } from '../site/site-environment.js';

/** Every `<service>` of the site: those of its configuration, and then those of its pages. */
export function allServicesOf({ config, pageRoot }: SiteEnvironment): XmlElement[] {
  const inPages = readableXmlIn(pageRoot).flatMap(([, page]) => page.getChildren('service'));
  return [...config.element.getChildren('service'), ...componentServicesIn(config.element), ...inPages];
}

/** A misspelt name is refused, since the test would otherwise use the real service. */
function standInsOf(environment: SiteEnvironment): Map<string, object> {
  const standIns = new Map(Object.entries(environment.mode.services ?? {}));
  if (standIns.size === 0) return standIns;
  const declared = byName(allServicesOf(environment));
  const unknown = [...standIns.keys()].find((name) => !declared.has(name));
  if (unknown === undefined) return standIns;
  throw new SiteError('service-not-found', `there is no service "${unknown}" to stand in for`, {
    hint: didYouMean(unknown, declared.keys()),
  });
}

export function createServices(environment: SiteEnvironment, site: SiteContext, sessions: SessionSettings): Services {
  const { config, log } = environment;
  const services = new Services(
    [...config.element.getChildren('service'), ...componentServicesIn(config.element)],
    { ...environment.moduleSettings, log, environment: { site, syslog: new Syslog(() => log) } },
    standInsOf(environment),
  );
  const endSession = services.endSession.bind(services);
  sessions.endListeners.add(endSession);
  environment.onClose(() => {
    sessions.endListeners.delete(endSession);
    return services.close();
  });
  return services;
}
