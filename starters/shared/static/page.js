// Conveniences only: every page can be read without this script.
const root = document.documentElement;
const element = (name, properties) => Object.assign(document.createElement(name), properties);

function addThemeSwitch(button) {
  const system = matchMedia('(prefers-color-scheme: dark)');
  const isDark = () => (root.dataset.theme ? root.dataset.theme === 'dark' : system.matches);
  const show = () => button.setAttribute('aria-pressed', isDark());
  button.addEventListener('click', () => {
    const toDark = !isDark();
    // To choose the system's theme is to follow the system again.
    if (toDark === system.matches) delete root.dataset.theme;
    else root.dataset.theme = toDark ? 'dark' : 'light';
    show();
    if (root.dataset.theme) localStorage.setItem('theme', root.dataset.theme);
    else localStorage.removeItem('theme');
  });
  system.addEventListener('change', show);
  show();
  button.hidden = false;
}

function addSearchShortcut(place) {
  const input = place.querySelector('input');
  if (!input) return;
  input.setAttribute('aria-keyshortcuts', '/ Control+K Meta+K');
  place.append(element('kbd', { textContent: /Mac/.test(navigator.platform) ? '⌘ K' : 'Ctrl K', ariaHidden: 'true' }));
  addEventListener('keydown', (event) => {
    const isTyping = event.target.isContentEditable || event.target.matches('input, textarea, select');
    const isShortcut = event.ctrlKey || event.metaKey ? event.key === 'k' : event.key === '/' && !isTyping;
    if (!isShortcut) return;
    event.preventDefault();
    input.focus();
    input.select();
  });
}

function addCopyButton(pre) {
  const button = element('button', { type: 'button', className: 'copy icon-button', ariaLabel: 'Copy the code' });
  const status = element('span', { className: 'copy-status', role: 'status' });
  const frame = element('div', { className: 'code' });
  pre.replaceWith(frame);
  frame.append(pre, button, status);
  button.addEventListener('click', async () => {
    try {
      // Without the last line break, a pasted command waits for Enter.
      await navigator.clipboard.writeText(pre.textContent.replace(/\n$/, ''));
      status.textContent = 'Copied';
    } catch {
      getSelection().selectAllChildren(pre);
      status.textContent = 'Selected: copy it yourself';
    }
    setTimeout(() => (status.textContent = ''), 2000);
  });
}

function addHeadingLink(heading) {
  const link = element('a', { className: 'heading-link', href: `#${heading.id}` });
  // A link cannot hold another.
  if (heading.querySelector('a')) link.ariaLabel = 'Link to this section';
  else link.append(...heading.childNodes);
  heading.append(link);
}

function scrollToMiddle(box, item) {
  box.scrollTop += item.getBoundingClientRect().top - box.getBoundingClientRect().top - box.clientHeight / 2;
}

/** Marks the link of the section that is being read. */
function followSections(contents) {
  const isColumn = () => getComputedStyle(contents).position === 'sticky';
  if (isColumn()) contents.firstElementChild.open = true;
  const sections = [...contents.querySelectorAll('a')]
    .map((link) => ({ link, heading: document.getElementById(link.getAttribute('href').slice(1)) }))
    .filter(({ heading }) => heading);
  let marked;
  const mark = () => {
    const line = parseFloat(getComputedStyle(root).scrollPaddingTop) + 24;
    const topOf = ({ heading }) => heading.getBoundingClientRect().top;
    // The last sections may be too short ever to reach the top.
    const isAtEnd = scrollY > 0 && scrollY + innerHeight >= root.scrollHeight - 2;
    const current = isAtEnd
      ? (sections.find((section) => section.heading.matches(':target') && topOf(section) >= 0) ?? sections.at(-1))
      : sections.findLast((section) => topOf(section) <= line);
    if (current === marked) return;
    marked?.link.removeAttribute('aria-current');
    current?.link.setAttribute('aria-current', 'location');
    if (current && isColumn()) scrollToMiddle(contents, current.link);
    marked = current;
  };
  for (const event of ['scroll', 'resize', 'hashchange']) addEventListener(event, mark, { passive: true });
  mark();
}

/** A long menu starts with the current page in view, and on a phone it opens there. */
function showCurrentPage(menu) {
  const show = () => {
    const current = menu.querySelector('[aria-current]');
    if (current) scrollToMiddle(menu.firstElementChild, current);
  };
  menu.addEventListener('toggle', show);
  show();
}

// Code and tables that scroll sideways must be within the keyboard's reach, which Safari does not see to.
const scrollers = new ResizeObserver((changes) => {
  for (const { target } of changes) {
    if (target.scrollWidth > target.clientWidth) target.tabIndex = 0;
    else target.removeAttribute('tabindex');
  }
});

const each = (selector, enhance) => document.querySelectorAll(selector).forEach(enhance);
each('.theme-switch', addThemeSwitch);
each('.search-place', addSearchShortcut);
each('main pre:has(code)', addCopyButton);
each('main :is(h2, h3, h4, h5, h6)[id]', addHeadingLink);
each('pre, table', (block) => scrollers.observe(block));
each('nav.contents', followSections);
each('nav.menu', showCurrentPage);
