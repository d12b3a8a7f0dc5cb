import type { EncodingRule } from '../../files/decode.js';

/** JPublish's CharacterEncodingMap: the encodings that apply to a path. */
export interface CharacterEncodingMap {
  /** The pattern of the paths that it covers. */
  getPath(): string;
  getPageEncoding(): string;
  getTemplateEncoding(): string;
  getRequestEncoding(): string;
  getResponseEncoding(): string;
}

/** Java writes the names of charsets in capitals. */
export const javaCharset = (charset = 'utf-8'): string => charset.toUpperCase();

export const encodingMapOf = (rule: EncodingRule | undefined): CharacterEncodingMap => ({
  getPath: () => rule?.pattern.text ?? '*',
  getPageEncoding: () => javaCharset(rule?.page),
  getTemplateEncoding: () => javaCharset(rule?.template),
  getRequestEncoding: () => javaCharset(rule?.request),
  getResponseEncoding: () => javaCharset(rule?.response),
});
