export { SimulatedBme280 } from './bme280-simulated.js';
export { Bme280, type Bme280Options, type Bme280Reading } from './bme280.js';
export { Button, SimulatedButton, type ButtonEvent, type ButtonOptions } from './button.js';
export { Led, SimulatedLed, type BlinkOptions, type LedOptions } from './led.js';
export { Mcp3008, SimulatedMcp3008, type Mcp3008Options, type Mcp3008ReadOptions } from './mcp3008.js';
export {
  RotaryEncoder,
  SimulatedRotaryEncoder,
  type RotaryEncoderOptions,
  type RotaryEvent,
} from './rotary-encoder.js';
export { Servo, SimulatedServo, type ServoOptions } from './servo.js';
