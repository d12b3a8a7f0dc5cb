import type { SiteContext } from '../actions/site-context.js';
import { componentServicesIn } from './jpublish-components.js';
import { Services } from './services.js';
import type { SessionSettings } from '../sessions/session-state.js';
import { Syslog } from '../logging/syslog.js';
import type { SiteEnvironment } from '../site/site-environment.js';

export function createServices(environment: SiteEnvironment, site: SiteContext, sessions: SessionSettings): Services {
  const { config, log } = environment;
  const services = new Services([...config.element.getChildren('service'), ...componentServicesIn(config.element)], {
    ...environment.moduleSettings,
    log,
    environment: { site, syslog: new Syslog(() => log) },
  });
  const endSession = services.endSession.bind(services);
  sessions.endListeners.add(endSession);
  environment.onClose(() => {
    sessions.endListeners.delete(endSession);
    return services.close();
  });
  return services;
}
