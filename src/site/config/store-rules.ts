import { COUNT, holding, SECONDS, type ElementRule } from '../../core/xml/element-rule.js';

/** The children of an SQL or web `<repository>`. One that names a module may hold anything. */
export const STORE_ELEMENTS: Record<string, ElementRule> = {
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
};
