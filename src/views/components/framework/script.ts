import { SiteError } from '../../../errors/site-error.js';
import { requireScript } from '../load/scripts.js';
import type { Component, FrameworkComponent } from '../run/model.js';
import { executeScript, symbolsIn } from '../run/scripts/execute.js';
import { toText } from '../syntax/coercion.js';

async function pathOf(component: Component, { definition }: Component): Promise<string> {
  const { script, scriptAsset } = await component.readAll(['script', 'scriptAsset']);
  const asset = definition.specification.assets.find(({ name }) => definition.assets.get(name) === scriptAsset);
  if (asset && script === null) return asset.path;
  const path = toText(script);
  if (path === null || scriptAsset !== null) {
    throw new SiteError(
      'invalid-value',
      'Script needs either "script" or, as "scriptAsset", an asset of its container',
    );
  }
  if (component.bindings.formal.get('script')?.isTrusted || !/^[/\\]|:|\.\./.test(path)) return path;
  throw new SiteError('invalid-value', 'a computed "script" must be a relative path without ".."');
}

async function renderScript(component: Component): Promise<void> {
  const { run, bindings, container: owner = component } = component;
  const script = requireScript(await pathOf(component, owner), owner.definition, run.exchange.locale);
  const symbols = symbolsIn(await component.read('symbols'));
  for (const [key, binding] of bindings.informals) {
    symbols.push({ key, value: await binding.read(owner), isTrusted: binding.isTrusted });
  }
  component.state = await executeScript(script, symbols, run);
  await component.renderBody();
}

export const Script: FrameworkComponent = {
  parameters: ['script', 'scriptAsset', 'symbols'],
  allowsBody: true,
  allowsInformals: true,
  properties: { symbols: ({ state }) => state ?? null },
  render: (component) => (component.run.isRewinding ? component.renderBody() : renderScript(component)),
};
