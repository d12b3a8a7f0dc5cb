import type { ContentTemplate } from '../../content/entries/document.js';
import { contentSource } from './content-source.js';
import { defaultTemplateLimits } from './engine/host.js';
import { scanVelocity } from './engine/scan/template.js';
import type { Statement } from './engine/syntax.js';

/** Text in a `#define` or a macro stays, since `#evaluate` may be given it. */
function withoutText(body: Statement[]): Statement[] {
  return body.flatMap((statement): Statement | [] => {
    if (statement.type === 'text') return [];
    if (statement.type === 'foreach') return { ...statement, body: withoutText(statement.body) };
    if (statement.type !== 'if') return statement;
    return { ...statement, branches: statement.branches.map((one) => ({ ...one, body: withoutText(one.body) })) };
  });
}

/** The same for two templates that differ only in the text that they print as it is. */
export function codeOfTemplate(template: ContentTemplate): string {
  const { body, macros } = scanVelocity(contentSource(template), defaultTemplateLimits);
  return JSON.stringify([withoutText(body), macros], (key, value: unknown) => {
    if (typeof value === 'bigint') return String(value);
    return key === 'offset' ? undefined : value;
  });
}
