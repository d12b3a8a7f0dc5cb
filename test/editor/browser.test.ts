import { writeFileSync } from 'node:fs';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { violationsOn } from '../support/axe.js';
import { browserPage } from '../support/browser.js';
import { newsroom, REX } from './newsroom.js';

const picture = () =>
  sharp({ create: { width: 8, height: 8, channels: 3, background: 'teal' } })
    .png()
    .toBuffer();

async function inBrowser(context, width = 1280) {
  const { site, stored } = await newsroom(
    undefined,
    '<editor under="news"/><locales default="en">en fr</locales>',
    false,
  );
  const page = await browserPage(context, { viewport: { width, height: 740 } });
  const logIn = () => page.request.get(`${site.origin}/in?name=Ada&roles=editor`);
  await logIn();
  const [button, link] = (['button', 'link'] as const).map(
    (role) => (name) => page.getByRole(role, { name, exact: true }),
  );
  const done = (words) => page.locator('main > .notice').getByText(words).waitFor();
  return {
    site,
    stored,
    page,
    logIn,
    button,
    link,
    done,
    text: page.getByRole('textbox', { name: 'Text', exact: true }),
  };
}

test.for([
  ['by keyboard alone on a desktop', 1280],
  ['by pointer on a phone', 360],
] as const)(
  'a writer does every job %s, and each screen passes axe',
  { timeout: 240_000 },
  async ([, width], context) => {
    const { site, stored, page, button, link, done, text } = await inBrowser(context, width);
    const { keyboard } = page;
    const byKeys = width > 1000;
    const hosts = new Set();
    page.on('request', (request) => request.url().startsWith('http') && hosts.add(new URL(request.url()).origin));
    async function reach(target) {
      await page.waitForLoadState();
      if (!byKeys) return target.focus();
      const handle = await target.elementHandle();
      for (let presses = 0; presses < 80; presses++) {
        const key = await handle.evaluate((wanted) => {
          const { activeElement: at } = document;
          if (at === wanted) return undefined;
          if (at.closest('#toolbar')?.contains(wanted)) return 'ArrowRight';
          return at.compareDocumentPosition(wanted) === Node.DOCUMENT_POSITION_PRECEDING ? 'Shift+Tab' : 'Tab';
        });
        if (!key) return;
        await keyboard.press(key);
      }
      throw new Error(`the keys do not reach ${target}`);
    }
    const press = (target) => (byKeys ? reach(target).then(() => keyboard.press('Enter')) : target.click());
    async function type(target, words) {
      await reach(target);
      await keyboard.press('Control+a');
      await keyboard.insertText(words);
    }
    async function inspect(heading) {
      await page.getByRole('heading', { name: heading }).first().waitFor();
      await page.waitForLoadState();
      for (const colorScheme of ['light', 'dark'] as const) {
        await page.emulateMedia({ colorScheme });
        expect(await violationsOn(page, { iframes: false }), page.url()).toEqual([]);
      }
      expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(width);
    }

    await page.goto(`${site.origin}/edit/`);
    await press(link('New entry'));
    await type(page.getByLabel('Title'), 'Open day');
    await type(text, 'Come');
    await press(button('Bold'));
    await keyboard.press('End');
    const choosing = page.waitForEvent('filechooser');
    await press(button('Picture'));
    await (await choosing).setFiles({ name: 'Dog.png', mimeType: 'image/png', buffer: await picture() });
    await inspect('Dog.png');
    await keyboard.insertText('A dog');
    await keyboard.press('Enter');
    await page.locator('.md-picture').waitFor();
    await press(button('Preview'));
    const previewed = page.frameLocator('iframe').getByAltText('A dog');
    await expect.poll(() => previewed.evaluate((image) => image.naturalWidth), { timeout: 15_000 }).toBe(8);
    await press(button('Close'));
    await press(button('Save draft'));
    await done('Saved as a draft');
    expect(stored('news/open-day.md')).toMatch(/draft: true\n---\n\n\*\*Come\*\*\n\n!\[A dog\]\(dog-\w+\.png\)\n/);

    await press(page.getByText('Publish later'));
    await page.getByLabel('Day and time').fill('2999-01-01T09:00');
    await inspect('Open day');
    await press(button('Schedule'));
    await done('Scheduled');
    await press(button('Publish now'));
    await done('Published');
    await press(link('View page'));
    await press(link('Edit this page'));
    await press(link('History'));
    await inspect('Version of');
    await press(page.locator('ol a').last());
    await press(button('Restore this version'));
    await done('Restored');
    expect(stored('news/open-day.md')).toContain('draft: true');

    await press(link('Rename or delete'));
    await inspect('Rename');
    await type(page.getByLabel('Name in the address'), 'Fair');
    await keyboard.press('Enter');
    await done('Renamed');
    await press(link('Rename or delete'));
    await press(button('Delete'));
    await inspect('Deleted');
    await press(button('Restore Open day'));
    await done('Restored');
    await press(link('Translate into French'));
    await page.waitForURL(/language=fr/);
    await type(page.getByLabel('Title'), 'Portes ouvertes');
    await press(button('Publish'));
    await done('Published');
    expect(await site.text('/news/fair_fr.html')).toContain('Portes ouvertes');

    await press(link('Entries'));
    await inspect('Entries');
    await type(page.getByRole('searchbox'), 'meet');
    await keyboard.press('Enter');
    await page.waitForURL(/q=meet/);
    expect(await page.locator('.rows a').allTextContents()).toEqual(['Rex']);
    await press(link('Rex'));
    await type(text, 'Mine');
    writeFileSync(`${site.folder}/content/news/rex.md`, `${REX}Theirs\n`);
    await press(button('Save'));
    await inspect('How the two differ');
    await press(button('Save mine instead'));
    await done('Saved');
    expect([stored('news/rex.md'), [...hosts]]).toEqual([REX.replace('Meet **Rex**.', 'Mine'), [site.origin]]);
  },
);

test(
  'typed text outlives a reload, a lost connection, a lost session and a refusal',
  { timeout: 120_000 },
  async (context) => {
    const { site, stored, page, logIn, button, done, text } = await inBrowser(context);
    async function expectKept(words) {
      await button('Save').click();
      await page.getByRole('alert').getByText(words).waitFor();
      expect([await text.textContent(), await page.getByLabel('Title').inputValue()]).toEqual(['An <b>hour', 'Max']);
    }
    await page.goto(`${site.origin}/edit/entry?path=news/rex.md`);
    await page.getByLabel('Title').fill('Max');
    await page.locator('.cm-content').fill('An <b>hour');
    await page.reload();
    await page.getByText('Your unsaved changes are back').waitFor();
    await page.context().setOffline(true);
    await expectKept('cannot be reached');
    await page.context().setOffline(false);
    await page.context().clearCookies();
    await expectKept('no longer logged in');
    await logIn();
    await expectKept('only a programmer may add HTML');
    await text.fill('An hour');

    for (const [type, name] of [
      ['paste', 'a.pdf'],
      ['drop', 'b.pdf'],
    ]) {
      await text.evaluate(
        (target, [type, name]) => {
          const files = new DataTransfer();
          files.items.add(new File(['%PDF'], name));
          const options = {
            clipboardData: files,
            dataTransfer: files,
            bubbles: true,
            cancelable: true,
            clientX: 500,
            clientY: 700,
          };
          target.dispatchEvent(new (type === 'paste' ? ClipboardEvent : DragEvent)(type, options));
        },
        [type, name],
      );
      await button('Insert').click();
      await text.getByText(name).waitFor();
    }
    await page.keyboard.press('Control+s');
    await done('Saved');
    expect(stored('news/rex.md')).toMatch(/title: Max #[^]*An hour\n\n\[a\.pdf\]\(a-\w+\.pdf\)\n+\[b\.pdf\]/);
    expect(await page.locator('#restored').isVisible()).toBe(false);
  },
);
