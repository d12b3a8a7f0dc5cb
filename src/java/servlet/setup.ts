import path from 'node:path';
import type { ActionRunner } from '../../actions/action-runner.js';
import { encodingRuleFor } from '../../files/decode.js';
import type { SiteFile } from '../../files/site-file.js';
import { isWithin, suffixOf } from '../../urls/paths.js';
import { readXml } from '../../xml/read-xml.js';
import type { XmlElement } from '../../xml/xml-element.js';
import type { RouteSettings } from '../../routing/route-finder.js';
import { encodingMapOf } from './encoding-map.js';
import { enumeration } from './enumeration.js';
import type { SiteInternals, SiteSettings } from './site.js';
import { Syslog } from '../../logging/syslog.js';
import type { SiteEnvironment } from '../../site/site-environment.js';

const VELOCITY_RENDERER = 'org.jpublish.view.velocity.VelocityViewRenderer';

const rootElementOf = (file: SiteFile): XmlElement => readXml(file.source());

const webXmlOf = ({ config, files }: SiteEnvironment): XmlElement | undefined =>
  files.at(config.resolve('WEB-INF/web.xml'))?.derive(rootElementOf);

/** `routes` is a function because the routes are made after the site. */
export function siteSettingsOf({ config, encodings }: SiteEnvironment, routes: () => RouteSettings): SiteSettings {
  const typeOf = (suffix: string): string => routes().mediaTypes.ofSuffix(suffix, 'application/octet-stream');
  return {
    getDefaultPage: () => routes().defaultPage,
    getDefaultTemplate: () => routes().defaultTemplate,
    getDefaultMimeType: () => typeOf(''),
    getPageSuffix: () => '.xml',
    getActionIdentifier: () => config.text('action-identifier') ?? 'action',
    isParameterActionsEnabled: () => config.hasParameterActions,
    isProtectReservedNames: () => config.flag('protect-reserved-names', false),
    isDebug: () => config.flag('debug', false),
    getDisableSessionPaths: () =>
      config.element.getChildren('disable-session').flatMap((rule) => rule.attribute('path') ?? []),
    getViewRenderer: () => config.element.getChild('view-renderer')?.attribute('classname') ?? VELOCITY_RENDERER,
    getCharacterEncodingManager: () => ({
      getMap: (sitePath) => encodingMapOf(encodingRuleFor(encodings, sitePath)),
      getDefaultMap: () => encodingMapOf(undefined),
    }),
    getMimeTypeMap: () => ({ getMimeType: typeOf }),
    getMimeType: (fileName) => routes().mediaTypes.ofSuffix(suffixOf(fileName), '') || null,
    getContextPath: () => config.basePath,
    getServletContextName: () => config.text('name') ?? '',
    getServerInfo: () => 'Pagewright',
  };
}

export function siteInternalsOf(environment: SiteEnvironment, actions: () => ActionRunner): SiteInternals {
  const { config } = environment;
  const folder = (kind: string, fallback: string) => (): string => config.folderFor(`${kind}-root`, fallback);
  const [pages, templates] = [folder('page', 'pages'), folder('template', 'templates')];
  const [scripts, statics] = [folder('action', 'actions'), folder('static', 'static')];
  const parameters = (): Map<string, string> =>
    new Map(
      webXmlOf(environment)
        ?.getChildren('context-param')
        .map((each) => [each.childText('param-name') ?? '', each.childText('param-value') ?? '']),
    );
  const syslog = new Syslog(() => environment.log);
  return {
    getRoot: () => config.root,
    getContextRoot: () => config.root,
    getWebInfPath: () => config.resolve('WEB-INF'),
    getConfigurationFile: () => config.file?.path ?? null,
    getPageRoot: pages,
    getTemplateRoot: templates,
    getActionRoot: scripts,
    getStaticRoot: statics,
    getRealPageRoot: pages,
    getRealTemplateRoot: templates,
    getRealActionRoot: scripts,
    getRealStaticRoot: statics,
    getRealPath(sitePath) {
      const real = path.join(config.root, sitePath.replaceAll('\\', '/'));
      return isWithin(config.root, path.resolve(real)) ? real : null;
    },
    getInitParameter: (name) => parameters().get(name) ?? null,
    getInitParameterNames: () => enumeration([...parameters().keys()]),
    getActionManager: () => ({
      execute: (name, context, configuration) => actions().execute(name, context, configuration),
    }),
    log: (message, error) => void (error === undefined ? syslog.info(message) : syslog.error(message, error)),
  };
}
