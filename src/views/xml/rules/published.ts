import type { XmlNode } from '../../../xml/xml-element.js';
import type { Document } from '../../../content/entries/document.js';
import type { ContentRepository } from '../../../content/repository.js';

/** An object that the rules can publish. One without an id is new. */
export interface PublishedObject {
  readonly kind: string;
  readonly id?: string;
  readonly url?: string;
  readonly name?: string;
  readonly summary?: string;
  readonly path?: string;
  /** Its metadata, or all that a module returned. */
  readonly data?: unknown;
  readonly document?: Document;
  /** The contents of a Document that is an XML file. */
  readonly xml?: XmlNode;
  readonly repository?: ContentRepository;
  /** Whether the visitor selected it, through the state. */
  readonly isChosen?: boolean;
}

/** Where an object is looked for. */
export interface LookupScope {
  readonly repository: ContentRepository;
  /** An object that the visitor selects must be in all of these folders. Each is empty or ends with a slash. */
  readonly folders: readonly string[];
}
