// One process for graphics, sprites and vector, since starting one costs more than their tests.
import { drawingContract } from '../../contract/drawing.js';
import './bitmaps.js';
import './paths.js';
import './sprites.js';
import './surfaces.js';

drawingContract('napi-rs');
