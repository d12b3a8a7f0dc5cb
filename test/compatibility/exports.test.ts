import path from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { project } from '../support/folder.js';

const PROMISED = [
  ...['Action', 'ActionArguments', 'Configuration', 'Entry', 'Form', 'FormValidator', 'PageEvent', 'Publishable'],
  ...['Query', 'RepositoryModule', 'Site', 'SiteOptions', 'Upload', 'User', 'createSite', 'raw'],
  ...[
    'AccountDeletionAction',
    'Context',
    'MailMessage',
    'MarkdownPlugin',
    'MiddlewareFactory',
    'Page',
    'Request',
    'Response',
    'ServiceFactory',
    'Session',
  ],
  'Throttle',
  'ComposedMail',
  'SiteTypes',
  'Account',
  'ValidationDelegate',
  'ViewRenderer',
].sort();

test('the package exports what it has promised and no more, each with an example', () => {
  const index = path.join(project, 'dist/index.d.ts');
  const program = ts.createProgram([index], { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(index)));
  expect(exported.map(({ name }) => name).sort()).toEqual(PROMISED);
  const tagsOf = (symbol) =>
    (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol).getJsDocTags();
  const lacksExample = (symbol) => !tagsOf(symbol).some(({ name }) => name === 'example');
  expect(exported.filter(lacksExample).map(({ name }) => name)).toEqual([]);
});
