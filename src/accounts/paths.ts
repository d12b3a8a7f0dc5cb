export const LOG_IN_PATH = '/account/log-in';

/** What someone needs in order to log in or out, which no `<protect>` covers. */
export const OPEN_PATHS = [
  ...['log-in', 'log-out', 'forgot', 'reset', 'sign-up', 'confirm'].map((name) => `/account/${name}`),
  '/account/style.css',
];
