import { required, TEXT, type ElementRule } from '../core/xml/element-rule.js';

/** A page's `<form>`. All else in it is the configuration of its action. */
export const PAGE_FORM: ElementRule = {
  attributes: { name: required(TEXT), action: TEXT, redirect: TEXT },
  repeats: true,
  open: true,
};
