import Module from 'node:module';
import { resolve } from 'node:path';
import { drawingContract } from '../contract/drawing.js';

// Lets gopi find the package here, as it would in a user's project.
process.env.NODE_PATH = resolve('test/peers/node_modules');
Module._initPaths();

drawingContract('canvas');
