import { expect, test } from 'vitest';
import { pageWith, siteWith } from '../../support/site.js';

test('each velocimacro.library line adds its libraries', async () => {
  const site = await siteWith({
    ...pageWith('#a()#b()'),
    'velocity.properties': 'velocimacro.library = a.vm\nvelocimacro.library = b.vm\n',
    'templates/a.vm': '#macro(a)A#end',
    'templates/b.vm': '#macro(b)B#end',
  });
  expect(await site.text('/')).toBe('AB');
});
