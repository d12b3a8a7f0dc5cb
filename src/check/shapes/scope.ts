import { mergeMembers, type Members } from './shape.js';

/** How a property that is set on an object is listed. What is set on the page says nothing of other objects. */
export const addedKey = (owner: string | undefined, name = ''): string => (owner === 'page' ? `page.${name}` : name);

/** The variables that a template is given. */
export interface ShapeScope {
  readonly variables: Members;
  /** False if something that cannot be read, such as a Java action, may add others. */
  readonly isComplete: boolean;
}

export const joinScopes = (scopes: readonly ShapeScope[]): ShapeScope => ({
  variables: mergeMembers(scopes.map(({ variables }) => variables)),
  isComplete: scopes.every(({ isComplete }) => isComplete),
});

/** What a site gives its templates. */
export interface TemplateInputs {
  /** Each page's scope, with the file of each template that shows it. */
  readonly pages: readonly { readonly template: string; readonly scope: ShapeScope }[];
  /** Whether an action or an entry may choose a template that its page does not name. */
  readonly choosesTemplates: boolean;
  /** For a file that any page, or none, may run: content, a shortcode, a mail. */
  scopeOf(file: string): ShapeScope;
  /** Whether a word is anywhere in the site's actions or services, which may then provide a variable of that name. */
  isInModules(word: string): boolean;
  /** The properties that the site's modules may add to an object, by their `addedKey`. */
  readonly addedProperties: ReadonlySet<string>;
}
