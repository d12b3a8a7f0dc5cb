import {
  ACTION_CALL,
  FLAG,
  holding,
  NAME,
  oneOf,
  required,
  SECONDS,
  TEXT,
  type ElementRule,
} from '../xml/element-rule.js';
import { RATE } from '../forms/throttle.js';
import { Vocabulary } from '../xml/vocabulary.js';
import { KINDS } from '../content/queries/query.js';

export const PROPERTY: ElementRule = {
  text: TEXT,
  attributes: { name: required(TEXT), value: TEXT, locale: TEXT },
  repeats: true,
};

/** A page's `<form>`. All else in it is the configuration of its action. */
const PAGE_FORM: ElementRule = {
  attributes: { name: required(TEXT), action: TEXT, redirect: TEXT, throttle: RATE, honeypot: FLAG, once: FLAG },
  repeats: true,
  open: true,
};

/** `<service>`, in config.xml or in a page. All else in it is the service's own configuration. */
export const SERVICE: ElementRule = {
  attributes: { name: required(NAME), module: TEXT, scope: oneOf('application', 'session', 'request'), pure: FLAG },
  repeats: true,
  open: true,
};

/** Any of these makes a `<content>` a query. */
export const QUERY_ATTRIBUTES = {
  under: TEXT,
  kind: oneOf(...KINDS),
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
    refusesStrayText: true,
    attributes: { id: TEXT },
    children: {
      rules: holding(),
      stylesheet: { text: TEXT, attributes: { type: TEXT }, repeats: true, open: true },
      title: holding(),
      template: { text: TEXT, attributes: { from: TEXT } },
      property: PROPERTY,
      form: PAGE_FORM,
      cache: { attributes: { seconds: required(SECONDS), vary: TEXT } },
      service: SERVICE,
      'page-action': ACTION_CALL,
      content: {
        attributes: { name: required(NAME), repository: TEXT, path: TEXT, ...QUERY_ATTRIBUTES, paged: FLAG },
        repeats: true,
      },
    },
  },
  'page',
);
