// The shapes in i2c-bus's interface. Its buffers are type parameters here, so that these compile without Node's types.

/** Gets an error, or null and the results. */
export type Callback<Results extends unknown[] = []> = (error: Error | null, ...results: Results) => unknown;

/** What `i2cFuncs` reports. */
export type I2cFuncs = Readonly<
  Record<
    | 'i2c'
    | 'tenBitAddr'
    | 'protocolMangling'
    | `smbus${'Pec' | 'Quick' | 'ProcCall' | 'BlockProcCall' | 'ReceiveByte' | 'SendByte'}`
    | `smbus${'Read' | 'Write'}${'Byte' | 'Word' | 'Block' | 'I2cBlock'}`,
    boolean
  >
>;

/** What `deviceId` reports. */
export interface I2cDeviceId {
  readonly manufacturer: number;
  readonly product: number;
  readonly name: string;
}
