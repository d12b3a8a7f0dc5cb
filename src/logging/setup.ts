import path from 'node:path';
import { parseProperties } from '../java/properties.js';
import { SiteError } from '../errors/site-error.js';
import type { Place } from '../errors/source.js';
import { placeOf } from '../xml/xml-element.js';
import { LOG_LEVELS } from './log-levels.js';
import type { LogSettings } from './site-log.js';
import type { SiteConfig } from '../config/site-config.js';

const LOG4J_LEVELS: Record<string, string> = { all: 'trace', off: 'silent' };

/** From `<log>`, else from the root logger of a Log4j `log.properties`. */
export function logSettingsOf(config: SiteConfig): LogSettings {
  const element = config.element.getChild('log');
  if (!element) return log4jSettings(config);
  const file = element.attribute('file');
  const level = element.attribute('level')?.toLowerCase() || undefined;
  return { level, file: file ? config.resolve(file) : undefined, place: placeOf(element, 'file') };
}

function log4jSettings(config: SiteConfig): LogSettings {
  const folders = [...(config.isJPublish ? [path.join(config.location.folder, 'WEB-INF')] : []), config.folder];
  const source = folders
    .map((folder) => config.consult(path.join(folder, 'log.properties')))
    .find(Boolean)
    ?.source();
  const properties = source && parseProperties(source);
  const root = properties?.get('log4j.rootLogger') ?? properties?.get('log4j.rootCategory');
  if (!properties || !root) return {};
  const ignore = (message: string, place: Place): undefined =>
    void config.warnings.push(
      new SiteError('log-setting-ignored', message, { place, hint: 'Use <log level="" file=""/>.' }),
    );

  const [written = '', ...appenders] = root.value.split(',').map((part) => part.trim());
  const named = LOG4J_LEVELS[written.toLowerCase()] ?? (written.toLowerCase() || 'info');
  const level = LOG_LEVELS.includes(named) ? named : ignore(`"${written}" is not a log level`, root.place);
  const [file] = appenders.flatMap((name) =>
    ['File', 'file'].flatMap((key) => properties.get(`log4j.appender.${name}.${key}`) ?? []),
  );
  if (!file) return { level };
  const expanded = file.value.replace(
    /\$\{([^}]+)\}/g,
    (variable, name: string) => properties.get(name)?.value ?? variable,
  );
  if (!expanded.includes('${')) return { level, file: config.resolve(expanded), place: file.place };
  return { level, file: ignore(`the log file "${file.value}" needs a Java system property`, file.place) };
}
