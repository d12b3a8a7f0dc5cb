// Fills in /search/ on a static host, from the index that <search/> in config.xml makes. A server needs none of this.
const PAGE_SIZE = 10;

const parameters = new URLSearchParams(location.search);
const query = parameters.get('q')?.trim();
const status = document.querySelector('.search-status');
const list = document.querySelector('.hits');

/** `append` writes a string as text, never as markup. */
function element(name, properties, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

function itemFor({ url, title, heading, date, excerpt }) {
  const link = element('a', { href: url }, element('strong', {}, title), heading ? ` › ${heading}` : '');
  const day =
    date && new Date(date).toLocaleDateString(document.documentElement.lang, { dateStyle: 'long', timeZone: 'UTC' });
  // The excerpt is escaped text with <mark> in it.
  return element(
    'li',
    {},
    link,
    day ? element('time', { dateTime: date }, day) : '',
    element('p', { innerHTML: excerpt }),
  );
}

function showPages(page, pages) {
  const nav = document.querySelector('.search-pages');
  const [previous, place, next] = nav.children;
  if (page > 1) previous.href = `?${new URLSearchParams({ q: query, page: page - 1 })}`;
  if (page < pages) next.href = `?${new URLSearchParams({ q: query, page: page + 1 })}`;
  place.textContent = `Page ${page} of ${pages}`;
  nav.hidden = pages < 2;
}

if (query) {
  document.querySelector('.search input').value = query;
  document.querySelector('.search-entry')?.remove();
  document.querySelector('.search-found').hidden = false;
  status.textContent = 'Searching…';
  try {
    const { search } = await import(list.dataset.search);
    const found = await search(query);
    const page = Math.max(1, parseInt(parameters.get('page')) || 1);
    const hits = await Promise.all(found.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE).map((load) => load()));
    list.append(...hits.map(itemFor));
    showPages(page, Math.ceil(found.length / PAGE_SIZE));
    status.textContent = `${found.length || 'No'} result${found.length === 1 ? '' : 's'} for “${query}”`;
  } catch (error) {
    status.textContent = 'The search index could not be loaded.';
    throw error;
  }
}
