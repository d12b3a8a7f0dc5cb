import { NAME, oneOf, required, TEXT, type ElementRule } from '../core/xml/element-rule.js';

/** `<service>`, in config.xml or in a page. All else in it is the service's own configuration. */
export const SERVICE: ElementRule = {
  attributes: { name: required(NAME), module: TEXT, scope: oneOf('application', 'session', 'request') },
  repeats: true,
  open: true,
};
