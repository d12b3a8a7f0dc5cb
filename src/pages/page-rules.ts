import {
  ACTION_CALL,
  FLAG,
  holding,
  NAME,
  required,
  SECONDS,
  TEXT,
  type ElementRule,
} from '../core/xml/element-rule.js';
import { Vocabulary } from '../core/xml/vocabulary.js';
import { PAGE_FORM } from './page-form-rule.js';
import { SERVICE } from './service-rule.js';

export const PROPERTY: ElementRule = {
  text: TEXT,
  attributes: { name: required(TEXT), value: TEXT, locale: TEXT },
  repeats: true,
};

/** Any of these makes a `<content>` a query. */
export const QUERY_ATTRIBUTES = {
  under: TEXT,
  where: TEXT,
  tag: TEXT,
  search: TEXT,
  sort: TEXT,
  limit: TEXT,
  page: TEXT,
  private: FLAG,
};

export const pageVocabulary = new Vocabulary(
  {
    open: true,
    attributes: { id: TEXT },
    children: {
      rules: holding(),
      stylesheet: { text: TEXT, attributes: { type: TEXT }, repeats: true, open: true },
      title: holding(),
      template: holding(),
      property: PROPERTY,
      form: PAGE_FORM,
      cache: { attributes: { seconds: required(SECONDS), vary: TEXT } },
      service: SERVICE,
      'page-action': ACTION_CALL,
      content: {
        attributes: { name: required(NAME), repository: TEXT, path: TEXT, ...QUERY_ATTRIBUTES },
        repeats: true,
      },
    },
  },
  'page',
);
