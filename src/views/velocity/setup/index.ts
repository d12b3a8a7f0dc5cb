import type { RenderDependencies } from '../../../files/render-dependencies.js';
import { SiteError } from '../../../errors/site-error.js';
import type { Source } from '../../../errors/source.js';
import { PictureDirective } from '../../../content/pictures/picture-directive.js';
import { repositoryNamed } from '../../../content/repositories.js';
import type { ComponentView } from '../../components/component-view.js';
import { TemplateFolder } from '../../template-folder.js';
import type { ProvidedDirective } from '../language-settings.js';
import { VelocityLanguage } from '../velocity-language.js';
import type { SiteEnvironment } from '../../../site/site-environment.js';
import type { ViewDependencies } from '../../setup/view-dependencies.js';

const GLOBAL_LIBRARY = 'VM_global_library.vm';

export function createVelocity(
  environment: SiteEnvironment,
  { contentLoader, declared, repositories, forms }: ViewDependencies,
  templates: TemplateFolder,
  components: ComponentView,
  autoEscape: boolean,
): VelocityLanguage {
  const { config, encodings, log, mode } = environment;
  const { engine, inputEncoding, libraries } = environment.velocity;
  const folderAt = (folder: string): TemplateFolder =>
    new TemplateFolder(environment.rootAt(folder, false), encodings, inputEncoding);
  // Java found libraries on the class path, and named them from the root of the web application too.
  const [classes, webInf] = [folderAt(config.resolve('WEB-INF/classes')), folderAt(config.resolve('WEB-INF'))];
  const findLibrary = (name: string, dependencies?: RenderDependencies): Source | undefined =>
    templates.find(name, dependencies) ??
    classes.find(name, dependencies) ??
    (name.includes('WEB-INF/') ? webInf.find(name.replace(/^.*?WEB-INF\//, ''), dependencies) : undefined);

  for (const name of libraries?.names ?? []) {
    if (name === GLOBAL_LIBRARY || findLibrary(name)) continue;
    const details = { place: libraries?.place, hint: `Looked for ${templates.root.nameOf(name)}.` };
    config.warnings.push(new SiteError('library-not-found', `the macro library "${name}" was not found`, details));
  }
  const names = [...new Set([GLOBAL_LIBRARY, ...(libraries?.names ?? [])])];
  const picture = new PictureDirective(contentLoader.pictures, declared, repositories);
  return new VelocityLanguage({
    loadContent: (name, path, exchange) => contentLoader.load(repositoryNamed(repositories, name), path, exchange),
    directives: new Map<string, ProvidedDirective>([
      ['field', { create: (exchange) => forms.fieldDirective(exchange) }],
      [
        'picture',
        {
          create: (exchange) => (args) => picture.write(args, exchange),
          check: (args, place) => picture.check(args, place),
        },
      ],
      [
        'component',
        {
          create: (exchange) => components.directive(exchange),
          check: ([type], place) => components.checkEmbedded(type, environment.locales.default, place),
        },
      ],
    ]),
    engine,
    templates,
    autoEscape,
    warnings: mode.templateWarnings ?? (mode.production ? undefined : log),
    libraries: (dependencies) => names.flatMap((name) => findLibrary(name, dependencies) ?? []),
  });
}
