import { problemListener } from '../logging/log.js';
import { asSiteError } from '../errors/site-error.js';
import { placeOf, XmlElement } from '../xml/xml-element.js';
import { assemble } from '../site/assemble.js';
import type { SiteConfig } from '../config/site-config.js';
import { SiteEnvironment } from '../site/site-environment.js';
import type { Findings } from './findings.js';
import type { CheckContext } from './check-context.js';

/** An index logs these as it skips an entry. The content check decides whether each is an error. */
const JUDGED_WITH_CONTENT = ['invalid-front-matter', 'invalid-data', 'content-too-complex'];

/** Replaces a broken repository with an SQL one, which `check` never opens, so that references to it stay valid. */
function placeholdersFor(setting: XmlElement): XmlElement[] {
  if (setting.name !== 'repository') return [];
  const attributes = { name: setting.attribute('name') ?? '', type: 'sql' };
  const isPlaceholder = setting.nodes.length === 0 && JSON.stringify(setting.attributes) === JSON.stringify(attributes);
  return isPlaceholder ? [] : [new XmlElement(setting.name, attributes, [], placeOf(setting))];
}

/** The configuration without the setting that caused `failure`; undefined if no setting did. */
function withoutFailedSetting(config: SiteConfig, failure: unknown): SiteConfig | undefined {
  const { place } = asSiteError(failure);
  const settings = config.element.getChildren();
  const failed =
    place && place.source.name === config.file?.name
      ? settings.findLast((setting) => (placeOf(setting)?.offset ?? 0) <= place.offset)
      : settings.find(({ name }) => name === 'velocity-properties' || name === 'view-renderer');
  return failed && config.withSettings(settings.flatMap((one) => (one === failed ? placeholdersFor(one) : one)));
}

/** Reports each setting that keeps the site from being assembled, and goes on without it. */
export async function assembleDespiteMistakes(
  config: SiteConfig,
  findings: Findings,
): Promise<CheckContext | undefined> {
  let environment: SiteEnvironment | undefined;
  // Some warnings are only logged, such as for a component that is declared and not used.
  const log = problemListener(
    (problem) => problem.place && !JUDGED_WITH_CONTENT.includes(problem.code) && findings.warn(problem),
  );
  try {
    environment = new SiteEnvironment(config, log, {
      production: false,
      isServing: false,
      ownExports: {},
    });
    return { environment, container: await assemble(environment), findings };
  } catch (failure) {
    findings.report(failure);
    await environment?.close();
    const rest = withoutFailedSetting(config, failure);
    return rest && assembleDespiteMistakes(rest, findings);
  }
}
