import { createRequire } from 'node:module';
import type Sharp from 'sharp';
import type { SiteFile } from '../../files/site-file.js';
import { logProblem } from '../../logging/log.js';
import { messageOf, SiteError } from '../../errors/site-error.js';
import { placeOf, type XmlElement } from '../../xml/xml-element.js';
import { copyResolver } from './copy-resolver.js';
import { CopyStore } from './copy-store.js';
import { readOriginal } from './original.js';
import { Pictures, type ImageSettings } from './pictures.js';
import type { PathResolver } from '../../routing/lookup.js';
import type { RouteFinder } from '../../routing/route-finder.js';
import type { SiteContainer } from '../../site/site-container.js';
import type { SiteEnvironment } from '../../site/site-environment.js';

interface Images extends ImageSettings {
  element: XmlElement;
  store: CopyStore;
}

/** Synchronous, so that the first page already knows whether there will be copies. */
function loadSharp(element: XmlElement, warnings: SiteError[]): typeof Sharp | undefined {
  try {
    return createRequire(import.meta.url)('sharp') as typeof Sharp;
  } catch (cause) {
    const message = `<images> needs the package sharp, so pictures stay plain: ${messageOf(cause).split('\n')[0]}`;
    warnings.push(new SiteError('sharp-missing', message, { place: placeOf(element), hint: 'Run npm install sharp.' }));
    return undefined;
  }
}

function readImages(environment: SiteEnvironment): Images | undefined {
  const { config, dataRoot, log } = environment;
  const element = config.element.getChild('images');
  const sharp = element && loadSharp(element, config.warnings);
  if (!element || !sharp) return undefined;
  const warned = new WeakSet<SiteFile>();
  const warn = (file: SiteFile, problem: SiteError): undefined => {
    if (!warned.has(file)) logProblem(log, 'warn', problem);
    warned.add(file);
  };
  const store = new CopyStore(dataRoot, sharp, warn);
  environment.onClose(() => store.prune());
  return {
    element,
    widths: [...new Set(element.attribute('widths')?.match(/\d+/g)?.map(Number))].sort((a, b) => a - b),
    store,
    originalOf(file) {
      const original = file.derive(readOriginal);
      return original instanceof SiteError ? warn(file, original) : original;
    },
  };
}

const known = new WeakMap<SiteEnvironment, Images | undefined>();

function imagesOf(environment: SiteEnvironment): Images | undefined {
  if (!known.has(environment)) known.set(environment, readImages(environment));
  return known.get(environment);
}

/** Undefined for a site without `<images>`, or without sharp. */
export function createPictures(environment: SiteEnvironment, routes: () => RouteFinder): Pictures | undefined {
  const images = imagesOf(environment);
  return images && new Pictures(images, routes);
}

/** `container` may be called once the site is assembled. */
export function imageResolvers(environment: SiteEnvironment, container: () => SiteContainer): PathResolver[] {
  const images = imagesOf(environment);
  return images ? [copyResolver(images.element, images, images.store, () => container().routes.settings)] : [];
}
