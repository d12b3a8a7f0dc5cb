import type { FileRoot } from '../files/file-root.js';
import type { SiteFile } from '../files/site-file.js';
import { defaultFunction } from '../modules/default-function.js';
import { findModule, moduleNameOf, requireModule } from '../modules/find-module.js';
import type { ModuleLoader } from '../modules/module-loader.js';
import { locateInModule } from '../errors/stack-trace.js';
import { locate, SiteError } from '../errors/site-error.js';
import { withTimeout } from '../modules/timeout.js';
import { placeOf, type Configuration } from '../xml/xml-element.js';
import type { ModuleRunner } from './form-definition.js';

/**
 * The default export of a validator module. True or nothing accepts the value; false refuses it with the validator's
 * `<error>`, and a string refuses it with that message.
 *
 * @example export default ((end, values) => Number(end) > Number(values.start)) satisfies FormValidator;
 */
export type FormValidator = (
  value: unknown,
  values: Readonly<Record<string, unknown>>,
  about: { field: string; locale: string; configuration: Configuration },
) => unknown;

const VALIDATOR = { code: 'not-a-validator', name: 'a validator', example: '(value, values) => …' };
const JAVA_CLASS = /^(?:[a-z_]\w*\.)+([A-Z]\w*)$/;

export function moduleFor(root: FileRoot, written: string): SiteFile {
  const className = JAVA_CLASS.exec(moduleNameOf(written))?.[1];
  if (!className) return requireModule(root, written, 'validator');
  const file = findModule(root, written) ?? findModule(root, className);
  if (file) return file;
  throw new SiteError('validator-not-ported', `validator "${written}" is a Java class`, {
    hint: `Write ${root.nameOf(`${className}.ts`)}, which does what that class did.`,
  });
}

export function validatorModules(root: FileRoot, modules: ModuleLoader, limitSeconds: number): ModuleRunner {
  return async ({ subject, element }, value, values, field, locale) => {
    try {
      const file = moduleFor(root, subject);
      const validate = defaultFunction(await modules.load(file), file, VALIDATOR);
      const answer = validate(value, { ...values }, { field, locale, configuration: element });
      const late = (): Error =>
        new SiteError('validator-timed-out', `validator "${subject}" took more than ${limitSeconds} s`);
      return await withTimeout(limitSeconds, Promise.resolve(answer), late);
    } catch (error) {
      throw locate(locateInModule(error, 'validator-failed'), placeOf(element));
    }
  };
}
