import { configWith, pageWith, siteWith } from '../support/site.js';

/** Logs `made` and `closed <count>`. */
export const COUNTER = `export default class {
  count = 0;
  constructor(configuration, { syslog }) { this.syslog = syslog; syslog.warn('made'); }
  next() { return ++this.count; }
  close() { this.syslog.warn('closed', this.count); }
}`;

/** A site with the service `$it`, a home page that uses it and `/plain`, which does not. */
export const siteWithService = (scope, module, template, files = {}, settings = '') =>
  siteWith({
    ...configWith(`<service name="it" module="It" scope="${scope}"><size>3</size></service>${settings}`),
    ...pageWith(template),
    'services/It.ts': module,
    'pages/plain.xml': '<page><template>plain</template></page>',
    'templates/plain.html': 'plain',
    ...files,
  });

export const eventsOf = (site) => site.log.map(({ msg }) => msg).filter((text) => /^(made|closed)/.test(text));

export const action = (statement) =>
  `export const allow = ['GET']; export default async ({ session, context }) => { ${statement}; };`;
