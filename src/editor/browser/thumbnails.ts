import { Decoration, MatchDecorator, ViewPlugin, WidgetType, type DecorationSet } from '@codemirror/view';
import { form } from './page.js';

const UPLOAD = /-[\da-f]{12}\.\w+$/;

/** Undefined for a picture on another host, which is never asked. */
function urlOf(link: string): string | undefined {
  const { repository = '', url } = form.dataset;
  const folder = form.querySelector<HTMLSelectElement>('#folder')?.value ?? form.dataset.folder ?? '';
  const target = URL.parse(link, location.origin + (url || '/'));
  if (target?.origin !== location.origin) return undefined;
  if (!UPLOAD.test(link)) return target.href;
  // The site serves an upload only once a saved entry uses it.
  return `file?${new URLSearchParams({ repository, path: link.startsWith('/') ? link.slice(1) : folder + link }).toString()}`;
}

class Thumbnail extends WidgetType {
  constructor(readonly src: string) {
    super();
  }

  override eq(other: Thumbnail): boolean {
    return other.src === this.src;
  }

  toDOM(): HTMLElement {
    const picture = Object.assign(new Image(), { src: this.src, alt: '', className: 'md-picture' });
    picture.onerror = () => (picture.hidden = true);
    return picture;
  }
}

const pictures = new MatchDecorator({
  regexp: /!\[(?:\\.|[^\]\\])*\]\(([^\s)]+\.(?:jpe?g|png|gif|webp|avif|svg))\)/gi,
  decorate(add, _from, to, [, link = '']) {
    const src = urlOf(link);
    if (src) add(to, to, Decoration.widget({ widget: new Thumbnail(src), side: 1 }));
  },
});

/** Shows each picture below the text that inserts it. */
export const thumbnails = ViewPlugin.define(
  (view) => ({
    shown: pictures.createDeco(view),
    update(update): void {
      this.shown = pictures.updateDeco(update, this.shown);
    },
  }),
  { decorations: ({ shown }): DecorationSet => shown },
);
