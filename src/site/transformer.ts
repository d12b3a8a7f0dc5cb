import { FileRoot } from '../core/files/file-root.js';
import type { SiteFile } from '../core/files/site-file.js';
import type { Reads } from '../core/reads.js';
import { FoResources } from '../views/xml/output/fo-resources.js';
import { Fop } from '../views/xml/output/fop.js';
import { StylesheetFiles } from '../views/xml/output/stylesheet-files.js';
import { Stylesheets } from '../views/xml/output/stylesheets.js';
import { XsltThreads } from '../views/xml/output/xslt-threads.js';
import type { Transformer } from '../views/xml/xml-view.js';
import type { Foundation } from './foundation.js';

/** No thread starts until a page needs it. */
export function createStylesheets(foundation: Foundation): Stylesheets {
  const { config, files, log, dataRoot } = foundation;
  const readable = new StylesheetFiles(
    foundation.sourceRoot('stylesheet-root', 'stylesheets'),
    new FileRoot(files, config.root),
    [dataRoot, ...config.consulted.keys()],
  );
  const threads = new XsltThreads(config.root);
  foundation.onClose(() => threads.close());
  return new Stylesheets(readable, threads, config.limit('xslt-seconds', 10), log);
}

export function createTransformer(foundation: Foundation, stylesheets: Stylesheets): Transformer {
  const { config, log, staticFolder } = foundation;
  const fop = new Fop(config.limit('pdf-processes', 2), config.limit('pdf-seconds', 60));
  foundation.onClose(() => fop.close());

  const basePath = decodeURI(config.basePath);
  const findStatic = (urlPath: string, reads?: Reads): SiteFile | undefined =>
    (urlPath.startsWith(`${basePath}/`) ? staticFolder.find(urlPath.slice(basePath.length), reads) : undefined) ??
    staticFolder.find(urlPath, reads);

  return {
    transform: (...input) => stylesheets.transform(...input),
    async toPdf(objects: string, reads?: Reads) {
      const resources = new FoResources({
        find: (urlPath) => findStatic(urlPath, reads),
        leftOut: (address) =>
          log.warn(`${JSON.stringify(address)} is left out of a PDF: it is not in the static folder`),
      });
      return fop.render(resources.embedIn(objects, "the stylesheet's XSL-FO"));
    },
  };
}
