import { Document } from '../../../content/entries/document.js';
import type { Exchange } from '../../../exchange/exchange.js';
import { FileRoot } from '../../../files/file-root.js';
import type { RenderDependencies } from '../../../files/render-dependencies.js';
import type { SiteFile } from '../../../files/site-file.js';
import { realPathOf } from '../../../files/site-files.js';
import { onDemand } from '../../on-demand.js';
import type { SiteEnvironment } from '../../../site/site-environment.js';
import { isWithin } from '../../../urls/paths.js';
import type { ViewDependencies } from '../../setup/view-dependencies.js';
import { CompiledStore } from '../output/compiled-store.js';
import { withFonts } from '../output/fo-fonts.js';
import { FoResources } from '../output/fo-resources.js';
import { Fop } from '../output/fop.js';
import { StylesheetFiles } from '../output/stylesheet-files.js';
import { Stylesheets } from '../output/stylesheets.js';
import { XsltThreads } from '../output/xslt-threads.js';
import type { IsSiteSource } from '../rules/access-policy.js';
import { isXmlDraft } from '../rules/built-in-objects.js';
import type { Publishables } from '../rules/publishables.js';
import { RulesPublisher } from '../rules/rules-publisher.js';
import type { Transformer, XmlRoots, XmlTools } from '../xml-view.js';

/** Whether a file is content that a template's `entry` would not give this visitor. */
async function isKeptFrom(
  exchange: Exchange,
  file: SiteFile,
  { repositories, contentLoader }: ViewDependencies,
): Promise<boolean> {
  for (const repository of repositories.values()) {
    const root = repository.files?.root;
    if (!root || !isWithin(root.realPath, file.path)) continue;
    const found = await contentLoader.findStored(repository, root.pathOf(file).slice(1), exchange);
    if (found instanceof Document ? isXmlDraft(found, exchange) : found) return true;
  }
  return false;
}

/** No thread starts until a page needs it. */
function createStylesheets(environment: SiteEnvironment, root: FileRoot, dependencies: ViewDependencies): Stylesheets {
  const { config, files, log, dataRoot, mode } = environment;
  const readable = new StylesheetFiles(
    root,
    new FileRoot(files, config.root),
    [dataRoot, ...config.consulted.keys()],
    (exchange, file) => isKeptFrom(exchange, file, dependencies),
  );
  const threads = new XsltThreads(config.root);
  environment.onClose(() => threads.close());
  const store = new CompiledStore({
    siteRoot: config.root,
    dataRoot,
    isWritable: mode.isServing,
    compilerFiles: () => threads.compilerFiles(),
    warn: (message) => log.warn(message),
  });
  return new Stylesheets(readable, threads, store, config.limit('xslt-seconds', 10), log);
}

function createTransformer(environment: SiteEnvironment, stylesheets: Stylesheets): Transformer {
  const { config, files, log, staticFolder } = environment;
  const warn = (message: string): void => log.warn(message);
  const fop = new Fop(config.limit('pdf-processes', 2), config.limit('pdf-seconds', 60), warn);
  environment.onClose(() => fop.close());
  const fonts = onDemand(async () => {
    const { FontLibrary } = await import('../output/font-library.js');
    // The folder is not made private: where the site's folder is its static root, it may hold web fonts.
    return new FontLibrary(new FileRoot(files, config.resolve('fonts')), warn);
  });

  const basePath = decodeURI(config.basePath);
  const findStatic = (urlPath: string, dependencies?: RenderDependencies): SiteFile | undefined =>
    (urlPath.startsWith(`${basePath}/`)
      ? staticFolder.find(urlPath.slice(basePath.length), dependencies)
      : undefined) ?? staticFolder.find(urlPath, dependencies);

  return {
    transform: (...input) => stylesheets.transform(...input),
    async toPdf(objects: string, dependencies?: RenderDependencies) {
      const resources = new FoResources({
        find: (urlPath) => findStatic(urlPath, dependencies),
        leftOut: (address) =>
          log.warn(`${JSON.stringify(address)} is left out of a PDF: it is not in the static folder`),
      });
      const root = resources.embedIn(objects, "the stylesheet's XSL-FO");
      return fop.render(await withFonts(root, async () => (await fonts()).faces()));
    },
  };
}

function siteSourceTest({ config, pageRoot, dataRoot }: SiteEnvironment, roots: XmlRoots): IsSiteSource {
  const real = (diskPath: string): string => realPathOf(diskPath) ?? diskPath;
  const sources = [pageRoot.path, roots.rules.path, roots.stylesheets.path, dataRoot, ...config.consulted.keys()];
  return (root, path) => {
    const file = root.find(path);
    if (!file) return false;
    return (
      isWithin(root.realPath, real(config.root)) ||
      /\/(WEB|META)-INF\//i.test(root.pathOf(file)) ||
      sources.some((source) => isWithin(real(source), file.path))
    );
  };
}

export function createXmlTools(
  environment: SiteEnvironment,
  dependencies: ViewDependencies,
  roots: XmlRoots,
  publishables: Publishables,
): XmlTools {
  const { repositories, forms } = dependencies;
  const publisher = new RulesPublisher({
    root: roots.rules,
    repositories,
    publishables,
    library: forms.library,
    isSiteSource: siteSourceTest(environment, roots),
    formMessagesFor: forms.formMessagesFor,
    submitOnce: (exchange, submit) => forms.submitOnce(exchange, undefined, submit),
  });
  const stylesheets = createStylesheets(environment, roots.stylesheets, dependencies);
  return { publisher, stylesheets, transformer: createTransformer(environment, stylesheets) };
}
