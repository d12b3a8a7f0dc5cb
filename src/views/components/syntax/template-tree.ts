import type { Place } from '../../../errors/source.js';

export interface TagAttribute {
  readonly name: string;
  /** With its entities decoded, and trimmed. */
  readonly value: string;
  readonly place: Place;
}

export interface ComponentTag {
  readonly kind: 'component';
  /** As written, or made up for an unnamed implicit component, such as `$Insert_0`. */
  readonly id: string;
  /** Such as `ui:Badge` or `forms/Row`. Undefined for a component that the specification declares. */
  readonly type: string | undefined;
  readonly tagName: string;
  /** Without the `jwcid`. */
  readonly attributes: readonly TagAttribute[];
  readonly body: readonly TemplateNode[];
  readonly place: Place;
}

export interface MessageTag {
  readonly kind: 'message';
  readonly key: string;
  readonly isRaw: boolean;
  /** Without `key` and `raw`. */
  readonly attributes: readonly TagAttribute[];
  readonly place: Place;
}

export type TemplateNode = { readonly kind: 'text'; readonly text: string } | ComponentTag | MessageTag;

/** What the scanner needs to know about the component that the template belongs to. */
export interface TemplateOwner {
  /** The attribute that marks a component. */
  readonly idAttribute: string;
  /**
   * Whether a component keeps its body. Throws, at `place`, for an unknown id or type. Returns undefined if the
   * component's declaration is broken and has been reported, in which case the tag is read as plain HTML.
   */
  keepsBody(id: string, type: string | undefined, place: Place): boolean | undefined;
}
