import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test, type TestContext } from 'vitest';
import { readXml } from '../../src/xml/read-xml.js';
import { formVocabulary } from '../../src/forms/form-rules.js';
import { pageVocabulary } from '../../src/pages/page-rules.js';
import { configVocabulary } from '../../src/config/config-rules.js';
import { project } from '../support/folder.js';
import { installed } from '../support/installed.js';

const VOCABULARIES = { config: configVocabulary, page: pageVocabulary, form: formVocabulary };
type Kind = keyof typeof VOCABULARIES;

function verdictsOn(context: TestContext, kind: Kind, text: string) {
  const xmllint = installed(context, { binary: 'xmllint', debianPackage: 'libxml2-utils' });
  const schema = path.join(project, `schemas/${kind}.xsd`);
  const { status } = spawnSync(xmllint, ['--nonet', '--noout', '--schema', schema, '-'], { input: text });
  return { schema: status === 0, server: VOCABULARIES[kind].problemsIn(readXml({ name: kind, text })).length === 0 };
}

test('the files of real sites are valid', (context) => {
  const under = (folder: string) =>
    readdirSync(path.join(project, folder), { recursive: true, encoding: 'utf8' })
      .filter((name) => name.endsWith('.xml'))
      .map((name) => path.join(folder, name));
  const files = {
    config: ['config.xml', 'starters/basic/config.xml', 'test/fixtures/jpublish-site/WEB-INF/jpublish.xml'],
    page: [...under('example-site/pages'), ...under('test/fixtures/jpublish-site/WEB-INF/pages')],
    form: under('example-site/forms'),
  };
  for (const [kind, names] of Object.entries(files)) {
    for (const name of names) {
      expect(verdictsOn(context, kind as Kind, readFileSync(path.join(project, name), 'utf8')), name).toEqual({
        schema: true,
        server: true,
      });
    }
  }
});

test.for([
  ['config', '<jpublish><auto-escape> YES </auto-escape><log level="warn"/></jpublish>', true],
  ['config', '<jpublish><path-actoin path="*" name="A"/></jpublish>', false],
  ['config', '<jpublish><path-action name="A"/></jpublish>', false],
  ['config', '<jpublish><log level="loud"/></jpublish>', false],
  ['page', '<page id="1"><mine><b c="d"/></mine><page-action name="A"><title a="b"/></page-action></page>', true],
  ['page', '<page><cache seconds="soon"/></page>', false],
  ['page', '<page><content/></page>', false],
  ['form', '<form><element name="a" type="Email" optional="true"/></form>', true],
  ['form', '<form><element name="a" type="colour"/></form>', false],
  ['form', '<form><element name="a" size="3"/></form>', false],
] as const)('schema and server agree on the %s %s', ([kind, text, isValid], context) => {
  expect(verdictsOn(context, kind, text)).toEqual({ schema: isValid, server: isValid });
});
