import {
  ACTION_CALL,
  COUNT,
  FLAG,
  holding,
  NAME,
  oneOf,
  required,
  SECONDS,
  TEXT,
  type ElementRule,
} from '../xml/element-rule.js';
import { Vocabulary } from '../xml/vocabulary.js';
import { LOCALES } from '../locales/locales.js';
import { QUERY_ATTRIBUTES, SERVICE } from '../pages/page-rules.js';
import { REDIRECT, ROUTE } from '../routing/declared-routes.js';
import { HEADER } from '../routing/header-rules.js';
import { JAVA_SETTINGS } from './java-settings.js';
import { LOG_LEVELS } from '../logging/log-levels.js';
import { REPOSITORY } from './repository-rule.js';

const ACTION_BY_PATH: ElementRule = { ...ACTION_CALL, attributes: { name: required(TEXT), path: required(TEXT) } };
const VELOCITY_PROPERTIES: ElementRule = { text: TEXT, attributes: { 'relative-paths': FLAG } };
const LIBRARY_ID = { expected: 'a name of letters, digits and _', pattern: '_?[A-Za-z][A-Za-z0-9_]*' };
const ROLES = { expected: 'one or more names of roles', pattern: '.*[^ ,].*' };
const LOG_IN_PAGE = { expected: 'a path such as /login.html', pattern: '(/|https?://)[^*#]*' };
const PASSWORD_LENGTH = { expected: 'a number from 8 to 64', pattern: '[89]|[1-5][0-9]|6[0-4]' };
const SETTING: ElementRule = { text: TEXT, attributes: { key: required(TEXT), value: TEXT }, repeats: true };

const FEED: ElementRule = {
  attributes: {
    path: required(TEXT),
    title: TEXT,
    description: TEXT,
    author: TEXT,
    repository: TEXT,
    ...QUERY_ATTRIBUTES,
  },
  repeats: true,
};
const WIDTHS = {
  expected: 'widths in pixels, such as 480 960 1600',
  pattern: '[1-9][0-9]{0,3}([ ,]+[1-9][0-9]{0,3})*',
};

const LIMITS: ElementRule = {
  attributes: {
    'action-seconds': SECONDS,
    'body-bytes': COUNT,
    'upload-bytes': COUNT,
    files: COUNT,
    'xslt-seconds': SECONDS,
    'pdf-seconds': SECONDS,
    'pdf-processes': COUNT,
    'header-seconds': SECONDS,
    'request-seconds': SECONDS,
    'idle-seconds': SECONDS,
    'cache-bytes': COUNT,
    fields: COUNT,
    'template-size': COUNT,
    nesting: COUNT,
    'macro-depth': COUNT,
    'include-depth': COUNT,
    'loop-turns': COUNT,
    'output-size': COUNT,
  },
};

export const configVocabulary = new Vocabulary({
  refusesStrayText: true,
  advice: { '<title>': "The site's title is its <name>." },
  // The root element's own attributes, such as a version, mean nothing here.
  attributes: { version: TEXT },
  children: {
    name: holding(),
    root: holding(),
    'page-root': holding(),
    'template-root': holding(),
    'action-root': holding(),
    'static-root': holding(),
    'asset-root': holding(),
    'component-root': holding(),
    'rules-root': holding(),
    'stylesheet-root': holding(),
    'form-root': holding(),
    'service-root': holding(),
    'message-root': holding(),
    'data-root': holding(),
    'base-path': holding({ expected: 'a path such as /shop', pattern: '[^?#:\\\\]+' }),
    'site-url': holding({
      expected: 'a URL such as https://example.com',
      pattern: 'https?://[A-Za-z0-9][A-Za-z0-9.\\-]*(:[0-9]{1,4})?(/[^?#]*)?',
    }),
    'time-zone': holding(),
    'default-page': holding(),
    'default-template': holding(),
    'default-mime-type': holding(),
    'mime-mapping': { attributes: { ext: required(TEXT), mimetype: required(TEXT) }, repeats: true },
    'character-encoding-map': {
      attributes: { path: TEXT },
      children: {
        'page-encoding': holding(),
        'template-encoding': holding(),
        'request-encoding': holding(),
        'response-encoding': holding(),
      },
      repeats: true,
    },
    'page-manager': { text: TEXT, open: true },
    'view-renderer': {
      text: TEXT,
      attributes: { module: TEXT },
      open: true,
      children: { 'velocity-properties': VELOCITY_PROPERTIES },
    },
    'velocity-properties': VELOCITY_PROPERTIES,
    'auto-escape': holding(FLAG),
    repository: REPOSITORY,
    service: SERVICE,
    markdown: { attributes: { module: TEXT, highlight: FLAG, typographer: FLAG }, repeats: true },
    middleware: { attributes: { module: required(TEXT) }, repeats: true, open: true },
    library: { attributes: { id: required(LIBRARY_ID), 'specification-path': required(TEXT) }, repeats: true },
    'engine-service': { attributes: { name: required(TEXT), module: required(TEXT) }, repeats: true },
    publishable: { attributes: { name: required(NAME), module: TEXT }, repeats: true, open: true },
    meta: SETTING,
    setting: SETTING,
    'action-identifier': holding(),
    'parameter-actions-enabled': holding(FLAG),
    'protect-reserved-names': holding(FLAG),
    'define-action': { attributes: { name: required(TEXT), module: TEXT, classname: TEXT }, repeats: true, open: true },
    'startup-action': ACTION_CALL,
    'shutdown-action': ACTION_CALL,
    'account-deletion-action': ACTION_CALL,
    'scheduled-action': { ...ACTION_CALL, attributes: { name: required(TEXT), cron: required(TEXT) } },
    'global-action': ACTION_CALL,
    protect: { attributes: { path: required(TEXT), role: ROLES, 'log-in': LOG_IN_PAGE }, repeats: true },
    'path-action': ACTION_BY_PATH,
    'pre-evaluation-action': { ...ACTION_CALL, attributes: { name: required(TEXT), path: TEXT } },
    'post-evaluation-action': { ...ACTION_CALL, attributes: { name: required(TEXT), path: TEXT } },
    'disable-session': { attributes: { path: required(TEXT) }, repeats: true },
    'session-timeout': holding({ ...SECONDS, expected: 'a number of minutes' }),
    'session-store': { attributes: { url: required(TEXT) } },
    mail: { attributes: { url: TEXT, from: required(TEXT), seconds: SECONDS } },
    metrics: { text: FLAG, attributes: { enabled: FLAG } },
    secret: holding(),
    'trust-proxy': holding(FLAG),
    'trusted-origin': { text: required(TEXT), repeats: true },
    'allow-cross-site': { attributes: { path: required(TEXT) }, repeats: true },
    accounts: { attributes: { url: TEXT, 'sign-up': FLAG, 'min-password-length': PASSWORD_LENGTH } },
    editor: { attributes: { repository: TEXT, under: TEXT, role: ROLES, form: TEXT, link: FLAG }, repeats: true },
    route: ROUTE,
    redirect: REDIRECT,
    feed: FEED,
    sitemap: {},
    search: {},
    images: { attributes: { widths: required(WIDTHS) } },
    header: HEADER,
    locales: LOCALES,
    log: { attributes: { level: oneOf(...LOG_LEVELS), file: TEXT } },
    limits: LIMITS,
    ...JAVA_SETTINGS,
  },
});
