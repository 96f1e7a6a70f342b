/** The data sheet's worked example, as register contents. It gives 25.08 °C and 100,653.3 Pa. */
export const WORKED_EXAMPLE = {
  0xd0: Buffer.of(0x60),
  0x88: Buffer.from(Int16Array.of(27504, 26435, -1000, 36477, -10685, 3024, 2855, 140, -7, 15500, -14600, 6000).buffer),
  0xf7: Buffer.from('655ac07eed000000', 'hex'),
};
