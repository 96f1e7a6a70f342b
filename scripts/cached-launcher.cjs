#!/usr/bin/env node
// Runs NAME.body.cjs, which lies beside it, from V8's code cache if the build made one for this Node.
'use strict';
const { existsSync, readFileSync, writeFileSync } = require('node:fs');
const { Script } = require('node:vm');

const stem = __filename.slice(0, -'.cjs'.length);
const filename = `${stem}.body.cjs`;
const cache = `${stem}.${process.arch}-${process.version}.cache`;
const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
const script = new Script(readFileSync(filename, 'utf8'), { filename, cachedData });
// After a run, the cache also holds the functions that were compiled on the way.
if (process.env.GOPI_BUILD_CODE_CACHE) process.on('exit', () => writeFileSync(cache, script.createCachedData()));
script.runInThisContext()(require, __dirname);
