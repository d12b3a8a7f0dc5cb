import { ACTION_CALL, holding, NAME, required, TEXT, type ElementRule } from '../core/xml/element-rule.js';
import { Vocabulary } from '../core/xml/vocabulary.js';
import { PAGE_FORM } from './page-form-rule.js';
import { SERVICE } from './service-rule.js';

export const PROPERTY: ElementRule = {
  text: TEXT,
  attributes: { name: required(TEXT), value: TEXT, locale: TEXT },
  repeats: true,
};

export const pageVocabulary = new Vocabulary(
  {
    open: true,
    children: {
      title: holding(),
      template: holding(),
      property: PROPERTY,
      form: PAGE_FORM,
      service: SERVICE,
      'page-action': ACTION_CALL,
      content: { attributes: { name: required(NAME), repository: TEXT, path: TEXT }, repeats: true },
    },
  },
  'page',
);
