import type { ActionRunner } from '../../../actions/action-runner.js';
import type { SiteFile } from '../../../files/site-file.js';
import { defaultFunction } from '../../../modules/default-function.js';
import { locateInModule } from '../../../errors/stack-trace.js';
import { XmlElement } from '../../../xml/xml-element.js';
import type { Exchange } from '../../../exchange/exchange.js';
import { followResult } from '../run/follow-result.js';
import type { Catalog } from '../run/model.js';
import { LINK_KEY } from './addresses.js';
import { restart } from './restart.js';
import type { StateSigner } from './state-signer.js';
import { RESTART, restartFile, SERVICE_FOLDER } from '../lookup/service-paths.js';

const SERVICE = { code: 'not-a-service', name: 'an engine service', example: '({ parameters, response }) => { … }' };

export async function callService(
  exchange: Exchange,
  catalog: Catalog,
  actions: ActionRunner,
  signer: StateSigner,
): Promise<string> {
  exchange.dependencies.markUncacheable('an engine service');
  const name = exchange.path.slice(SERVICE_FOLDER.length);
  const file = exchange.route.match?.file as SiteFile;
  if (name === RESTART && file === restartFile()) return restart(exchange, signer);
  const signed = exchange.parameters.get(LINK_KEY)?.[0];
  const parameters = signed === undefined ? [] : signer.verify(`service ${name}`, signed);
  const service = defaultFunction(await catalog.settings.modules.load(file), file, SERVICE);
  const given = Object.assign(actions.argumentsFor(new XmlElement('engine-service', { name }), exchange), {
    parameters,
  });
  try {
    followResult(await service(given), exchange, catalog);
  } catch (error) {
    throw locateInModule(error, 'service-failed');
  }
  exchange.end({ status: exchange.status === 200 ? 204 : exchange.status });
  return '';
}
