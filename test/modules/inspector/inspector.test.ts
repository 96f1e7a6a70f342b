// One process for both. test/slow/inspector.test.ts has the page in a browser.
import './server.js';
import './watching.js';
