import { siteForRequest } from '../actions/site-context.js';
import { identify, seesDrafts } from '../access/setup.js';
import { LOG_IN_PATH } from '../accounts/paths.js';
import type { Locale } from '../locales/locale.js';
import { MessageAccessor } from '../locales/messages.js';
import { providedVariables, unreservedVariables } from '../pipeline/provided-variables.js';
import { componentMap } from '../services/jpublish-components.js';
import type { ExchangeSettings } from './exchange.js';
import { i18nModuleIn } from '../config/java-settings.js';
import type { SiteEnvironment } from '../site/site-environment.js';
import type { SiteDependencies } from '../site/site-container.js';
import { siteSettingsOf } from '../java/servlet/setup.js';
import { publishedUrlOf } from '../config/site-url.js';
import { redirectAddress } from '../routing/redirect-target.js';

export function createExchangeSettings(environment: SiteEnvironment, container: SiteDependencies): ExchangeSettings {
  const { config, log, staticFolder } = environment;
  const { site, contentLoader, declared, forms, sessions, services, routes, logIns } = container;
  const settings = siteSettingsOf(environment, () => routes.settings);
  const unreserved = unreservedVariables(settings, environment.timeZone).set('components', (exchange) =>
    componentMap(services, exchange),
  );
  if (i18nModuleIn(config.element)) {
    unreserved.set('i18n', (exchange) => {
      const locale = (): Locale => environment.locales.named(exchange.page.locale) ?? exchange.locale;
      return new MessageAccessor(() => environment.messagesFor(locale(), exchange.dependencies));
    });
  }
  const providers = providedVariables(site, settings, contentLoader, environment.timeZone)
    .set('form', (exchange) => forms.formOf(exchange))
    .set('forms', (exchange) => forms.formsOf(exchange))
    .set('messages', (exchange) => environment.messagesFor(exchange.locale, exchange.dependencies));
  return {
    basePath: config.basePath,
    publicUrl: environment.mode.production && config.text('site-url') ? publishedUrlOf(config) : undefined,
    trustProxy: config.flag('trust-proxy', false),
    maxFields: config.limit('fields', 1000),
    mediaTypes: routes.settings.mediaTypes,
    log,
    sessions,
    identify: logIns ? (request) => logIns.identify(request) : identify,
    seesDrafts: (request) => seesDrafts(request, environment),
    logInPage: logIns && LOG_IN_PATH,
    siteFor: (exchange) => siteForRequest(site, container.repositories, exchange),
    providedNames: [...providers.keys(), ...unreserved.keys()],
    protectedNames: config.flag('protect-reserved-names', false)
      ? new Set([...providers.keys(), ...services.names])
      : undefined,
    staticFileAt: (path, { locale, dependencies }) =>
      locale.first(path, (name) => staticFolder.find(name, dependencies)),
    languagePrefixOf: (locale) => routes.settings.locales.prefixOf(locale),
    redirectAddress: (target, from) => redirectAddress(target, from, routes),
    provide(name, exchange) {
      const { contents } = exchange.pageState.definition;
      const content = contents.size > 0 && contents.get(name);
      if (content) return declared.variableOf(content, exchange);
      return services.provide(name, exchange) ?? (providers.get(name) ?? unreserved.get(name))?.(exchange);
    },
  };
}
