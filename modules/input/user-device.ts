import type { Clock } from '../../src/index.js';
import type { Channel } from './channel.js';
import { DeviceControls, stamp } from './controls.js';
import type { InputDevice } from './device.js';

/** The maker's side of a device from `input.add`. Listeners have each event before the call that made it returns. */
export class UserDevice extends DeviceControls implements Disposable {
  /** The device as the rest of the app sees it. */
  readonly device: InputDevice;

  /** @internal */
  constructor(channel: Channel, clock: Clock) {
    super(channel.info, (report) => {
      channel.checkOpen();
      channel.records(stamp(report, clock.now()));
    });
    this.device = channel.device;
  }

  /** Releases its keys and touches, and removes it. */
  close(): void {
    this.device.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
