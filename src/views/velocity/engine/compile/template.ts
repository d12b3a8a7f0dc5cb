import type { EscapeContext } from '../../../escaping/escape-context.js';
import type { Source } from '../../../../errors/source.js';
import type { Body, Macro, Template } from '../run/body.js';
import { scanTemplate } from '../scan/template.js';
import type { VelocitySettings } from '../settings.js';
import { Program } from './program.js';
import { compileBody } from './statements.js';

/** Compiles for output that starts at `initialContext`. The result is correct in any escape context, and fastest at that one. */
export function compileTemplate(source: Source, settings: VelocitySettings, initialContext: EscapeContext): Template {
  const tree = scanTemplate(source, settings.limits);
  const program = new Program(source, settings, initialContext);
  const macroNames = tree.macros.map(({ body }) => compileBody(program, body, initialContext, true));
  const mainName = compileBody(program, tree.body, initialContext, false);
  const [body, ...macroBodies] = program.link(`[${[mainName, ...macroNames].join()}]`) as [Body, ...Body[]];
  const macros = new Map<string, Macro>();
  tree.macros.forEach(({ name, parameters }, index) => {
    if (!macros.has(name)) macros.set(name, { parameters, body: macroBodies[index] as Body });
  });
  return { body, macros };
}
