import { UniqueNames } from '../syntax/unique-names.js';

/** The names and ids of elements, made from those of components, such as `$TextField`. */
export class HtmlNames extends UniqueNames {
  override take(id: string): string {
    return super.take(id.replace(/^\$/, '').replaceAll('$', '_'));
  }
}
