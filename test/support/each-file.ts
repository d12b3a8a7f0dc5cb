// Runs before each test file.
import { afterAll } from 'vitest';
import { closeBrowser } from './browser.js';

// Tests trust only the certificates that they make, and Node would parse these at each start of the command.
delete process.env.NODE_EXTRA_CA_CERTS;

afterAll(closeBrowser);
