import { oneOf, required, TEXT, type ElementRule, type ValueRule } from '../../../xml/element-rule.js';
import { Vocabulary } from '../../../xml/vocabulary.js';

export type TapestryVersion = '3.0' | '4.0';
export type SpecificationKind = 'component' | 'page' | 'library' | 'application';

export const YES_WORDS = ['yes', 'true', 'on', '1', 'y', 't', 'aye'];
const NO_WORDS = ['no', 'false', 'off', '0', 'n', 'f', 'nay'];

const WORD = '_?[A-Za-z][A-Za-z0-9_]*';
const NEEDED = required(TEXT);
const IDENTIFIER: ValueRule = { expected: 'a name of letters, digits and _ that starts with a letter', pattern: WORD };
const NAME = required(IDENTIFIER);
const ASSET_NAME = { ...NAME, pattern: `${WORD}|[$]template` };
const PATH_NAME = required({ expected: 'a name such as Border or forms/Row', pattern: `${WORD}(/${WORD})*` });
const TYPE = { expected: 'a type such as Border, forms/Row or ui:Badge', pattern: `(${WORD}:)?${WORD}(/${WORD})*` };

type Children = Record<string, ElementRule>;

const element = (attributes: Record<string, ValueRule>, children: Children = {}): ElementRule => ({
  attributes,
  children: { description: { text: TEXT, repeats: true }, ...children },
  text: TEXT,
  repeats: true,
});

const flagOf = (version: TapestryVersion): ValueRule =>
  version === '3.0' ? oneOf('yes', 'no') : { ...oneOf(...YES_WORDS, ...NO_WORDS), expected: 'yes or no' };

const metaOf = (version: TapestryVersion): Children =>
  version === '3.0'
    ? { property: element({ name: NEEDED, value: TEXT }) }
    : { meta: element({ key: NEEDED, value: TEXT }) };

const BEAN = { name: NAME, class: NEEDED, lifecycle: oneOf('none', 'request', 'render', 'page') };
const INHERITED_BINDING = { 'inherited-binding': element({ name: NEEDED, 'parameter-name': NEEDED }) };

const containedOf = (version: TapestryVersion): Record<string, ValueRule> => ({
  id: NAME,
  type: TYPE,
  'copy-of': TEXT,
  'inherit-informal-parameters': flagOf(version),
});

const MEMBERS: Record<TapestryVersion, Children> = {
  '3.0': {
    component: element(containedOf('3.0'), {
      ...metaOf('3.0'),
      ...INHERITED_BINDING,
      binding: element({ name: NEEDED, expression: TEXT }),
      'static-binding': element({ name: NEEDED, value: TEXT }),
      'message-binding': element({ name: NEEDED, key: NEEDED }),
      'listener-binding': { open: true, repeats: true },
    }),
    'property-specification': element({ name: NAME, type: TEXT, persistent: flagOf('3.0'), 'initial-value': TEXT }),
    bean: element(BEAN, {
      ...metaOf('3.0'),
      'set-property': element({ name: NEEDED, expression: TEXT }),
      'set-message-property': element({ name: NEEDED, key: NEEDED }),
    }),
    'context-asset': element({ name: ASSET_NAME, path: NEEDED }, metaOf('3.0')),
    'private-asset': element({ name: ASSET_NAME, 'resource-path': NEEDED }, metaOf('3.0')),
    'external-asset': element({ name: ASSET_NAME, URL: NEEDED }, metaOf('3.0')),
  },
  '4.0': {
    component: element(
      { ...containedOf('4.0'), property: IDENTIFIER },
      { ...metaOf('4.0'), ...INHERITED_BINDING, binding: element({ name: NEEDED, value: TEXT }) },
    ),
    property: element({
      name: NAME,
      type: TEXT,
      persist: oneOf('session', 'flash', 'client', 'client:page', 'client:app'),
      'initial-value': TEXT,
    }),
    bean: element({ ...BEAN, property: IDENTIFIER }, { ...metaOf('4.0'), set: element({ name: NEEDED, value: TEXT }) }),
    asset: element({ name: ASSET_NAME, path: NEEDED, property: IDENTIFIER }, metaOf('4.0')),
    inject: element({
      property: NAME,
      object: NEEDED,
      type: oneOf('object', 'state', 'state-flag', 'meta', 'script', 'page'),
    }),
  },
};

function componentRule(version: TapestryVersion): ElementRule {
  const flag = flagOf(version);
  const isVersion3 = version === '3.0';
  const parameter = { name: NAME, required: flag, 'default-value': TEXT, type: TEXT };
  return element(
    { class: TEXT, 'allow-body': flag, 'allow-informal-parameters': flag, ...(!isVersion3 && { deprecated: flag }) },
    {
      parameter: isVersion3
        ? element({ ...parameter, 'property-name': IDENTIFIER, direction: oneOf('in', 'form', 'custom', 'auto') })
        : element({ ...parameter, property: IDENTIFIER, cache: flag, aliases: TEXT, deprecated: flag }),
      'reserved-parameter': element({ name: NEEDED }),
      ...metaOf(version),
      ...MEMBERS[version],
    },
  );
}

function namespaceChildren(version: TapestryVersion): Children {
  const configure =
    version === '3.0'
      ? element({ 'property-name': NEEDED, type: TEXT, value: TEXT })
      : element({ property: NEEDED, value: TEXT });
  return {
    ...metaOf(version),
    page: element({ name: NEEDED, 'specification-path': NEEDED }),
    'component-type': element({ type: PATH_NAME, 'specification-path': NEEDED }),
    library: element({ id: NAME, 'specification-path': NEEDED }),
    service: element({ name: NEEDED, class: TEXT, module: TEXT }),
    extension: element({ name: NEEDED, class: NEEDED, immediate: flagOf(version) }, { ...metaOf(version), configure }),
  };
}

const grammarOf = (version: TapestryVersion): Record<SpecificationKind, Vocabulary> => ({
  component: new Vocabulary(componentRule(version), 'component-specification'),
  page: new Vocabulary(element({ class: TEXT }, { ...metaOf(version), ...MEMBERS[version] }), 'page-specification'),
  library: new Vocabulary(element({}, namespaceChildren(version)), 'library-specification'),
  application: new Vocabulary(element({ name: TEXT, 'engine-class': TEXT }, namespaceChildren(version)), 'application'),
});

export const GRAMMARS = { '3.0': grammarOf('3.0'), '4.0': grammarOf('4.0') };
