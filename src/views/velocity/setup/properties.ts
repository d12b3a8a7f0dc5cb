import path from 'node:path';
import { propertyEntries, type Property } from '../../../java/properties.js';
import { SiteError } from '../../../errors/site-error.js';
import type { Place } from '../../../errors/source.js';
import { isTrue, placeOf } from '../../../xml/xml-element.js';
import { defaultTemplateLimits, type TemplateLimits, type VelocitySettings } from '../engine/engine.js';
import { knownCharset } from '../../../config/encoding-rules.js';
import type { SiteConfig } from '../../../config/site-config.js';

export interface VelocityProperties {
  engine: VelocitySettings;
  inputEncoding: string | undefined;
  /** `velocimacro.library`, when it is set. */
  libraries: { names: string[]; place: Place } | undefined;
}

function readProperties(config: SiteConfig): [string, Property][] {
  const { element } = config;
  const named =
    (element.getChild('view-renderer') ?? element).getChild('velocity-properties') ??
    element.getChild('velocity-properties');
  const paths = named?.text
    ? [config.resolve(named.text), config.resolve(named.text, config.folder)]
    : [path.join(config.folder, 'velocity.properties')];
  const file = paths.map((candidate) => config.consult(candidate)).find(Boolean);
  if (file) return [...propertyEntries(file.source())];
  if (!named?.text) return [];
  const missing = new SiteError('file-not-found', `"${named.text}" was not found`, { place: placeOf(named, '#text') });
  if (!config.isJPublish) throw missing;
  config.warnings.push(missing);
  return [];
}

function limitsOf(config: SiteConfig): TemplateLimits {
  const limits = { ...defaultTemplateLimits };
  for (const name of Object.keys(limits) as (keyof TemplateLimits)[]) {
    limits[name] = config.limit(
      name.replace(/[A-Z]/, (capital) => `-${capital.toLowerCase()}`),
      limits[name],
    );
  }
  return limits;
}

export function velocityPropertiesOf(config: SiteConfig): VelocityProperties {
  const entries = readProperties(config);
  const properties = new Map(entries);
  const [encoding, library] = [properties.get('input.encoding'), properties.get('velocimacro.library')];
  return {
    engine: {
      setNullAllowed: isTrue(properties.get('directive.set.null.allowed')?.value),
      strictReferences: isTrue(properties.get('runtime.references.strict')?.value),
      limits: limitsOf(config),
    },
    inputEncoding: encoding?.value.trim() ? knownCharset(encoding.value, encoding.place) : undefined,
    libraries: library && {
      // Velocity adds a repeated key's value to the earlier ones.
      names: entries
        .flatMap(([key, { value }]) => (key === 'velocimacro.library' ? value.split(',') : []))
        .map((name) => name.trim())
        .filter(Boolean),
      place: library.place,
    },
  };
}
