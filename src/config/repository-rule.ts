import { COUNT, FLAG, holding, NAME, oneOf, required, SECONDS, TEXT, type ElementRule } from '../xml/element-rule.js';
import { Vocabulary } from '../xml/vocabulary.js';

const BUILT_IN: ElementRule = {
  attributes: {
    name: required(NAME),
    type: oneOf('filesystem', 'sql', 'web'),
    module: TEXT,
    classname: TEXT,
    trusted: FLAG,
  },
  children: {
    root: holding(),
    'config-dir': holding(),
    'write-allowed': holding(FLAG),
    private: { attributes: { path: required(TEXT) }, repeats: true },
    public: { attributes: { path: required(TEXT) }, repeats: true },
    urls: { attributes: { under: TEXT, pattern: TEXT }, repeats: true },
    cache: { open: true },
    'cache-interval': holding(),
    // For the types sql and web.
    url: holding(),
    driver: holding(),
    username: holding(),
    password: holding(),
    'content-query': holding(),
    'last-modified-query': holding(),
    'paths-query': holding(),
    'delete-query': holding(),
    'timeout-seconds': holding(SECONDS),
    'max-bytes': holding(COUNT),
    'cache-bytes': holding(COUNT),
  },
  repeats: true,
};

/** Open, since a module reads children of its own. */
export const REPOSITORY: ElementRule = { ...BUILT_IN, open: true };

/** For a repository that names no module. */
export const builtInRepositoryVocabulary = new Vocabulary({ ...BUILT_IN, refusesStrayText: true });
