import type { MaybePromise } from '../core/maybe-promise.js';
import type { XmlElement } from '../core/xml/xml-element.js';
import type { Visit } from '../visit/visit.js';

/** One way of turning a page into a response body. */
export interface View {
  /** The actions that belong to the page's template. */
  templateActions(visit: Visit): readonly XmlElement[];
  /** The suffixes under which the page can be asked for. */
  typesOf(visit: Visit): string[];
  /** Values are escaped for `contentType`. */
  render(visit: Visit, contentType: string): MaybePromise<string | Buffer>;
}
