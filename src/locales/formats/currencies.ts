const EURO_REGIONS = 'AD AT BE CY DE EE ES FI FR GR HR IE IT LT LU LV MC ME MT NL PT SI SK SM VA'.split(' ');

// A currency's code starts with its region's, except for the euro.
const NATIONAL_CURRENCIES = (
  'AED ARS AUD BDT BRL CAD CHF CLP CNY COP CZK DKK EGP GBP HKD HUF IDR ILS INR ISK JPY KES KRW MAD MXN MYR ' +
  'NGN NOK NZD PEN PHP PKR PLN RON RSD RUB SAR SEK SGD THB TRY TWD UAH USD UYU VND ZAR'
).split(' ');

/** The currency of a locale's region. A language alone names none, which ISO 4217 writes as XXX. */
export function currencyOf(locale: string): string {
  const { region } = new Intl.Locale(locale);
  if (region === undefined) return 'XXX';
  return EURO_REGIONS.includes(region) ? 'EUR' : (NATIONAL_CURRENCIES.find((code) => code.startsWith(region)) ?? 'XXX');
}
