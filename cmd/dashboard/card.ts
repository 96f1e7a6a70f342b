import type { Size } from 'gopi/display';
import type { FontFace, Fonts } from 'gopi/fonts';
import type { Bitmap, Graphics } from 'gopi/graphics';
import type { View } from 'gopi/layout';
import type { Vector } from 'gopi/vector';

export const COLORS = {
  page: '#0b1220',
  card: '#162033',
  line: '#2a3852',
  text: '#f1f5fb',
  quiet: '#8d9db8',
  warm: '#ffb04a',
  on: '#3ddc97',
  onCard: '#123c3a',
};

/** What every card draws with. */
export interface Theme {
  readonly graphics: Graphics;
  readonly vector: Vector;
  readonly regular: FontFace;
  readonly bold: FontFace;
  /** Pixels for each of the design's, which is 800 by 480. */
  readonly scale: number;
}

interface TextStyle {
  readonly size: number;
  readonly color?: string;
  readonly bold?: boolean;
  /** Which end of the text is at x. */
  readonly anchor?: 'left' | 'right';
}

/** Finds the font, among those of `-fonts.path` or else the system's. */
export async function openTheme(
  app: { graphics: Graphics; vector: Vector; fonts: Fonts },
  family: string,
): Promise<Theme> {
  const { graphics, vector, fonts } = app;
  if (fonts.faces(family).length === 0) await fonts.openFacesAtPath(fonts.systemFolders);
  const { width, height } = graphics.display.size;
  const scale = Math.min(width / (width >= height ? 800 : 660), height / 480);
  return { graphics, vector, regular: fonts.findFace(family), bold: fonts.findFace(family, 'bold'), scale };
}

/** A surface at a view's place. Its methods count in the design's pixels. */
export class Card implements Size {
  readonly bitmap: Bitmap;
  readonly theme: Theme;
  readonly width: number;
  readonly height: number;

  constructor(theme: Theme, { box }: View) {
    this.theme = theme;
    this.bitmap = theme.graphics.createSurface({ origin: box, size: box }).bitmap;
    this.width = box.width / theme.scale;
    this.height = box.height / theme.scale;
  }

  /** Starts afresh, on a rounded panel if it has a colour. */
  clear(color?: string): void {
    this.bitmap.clearToColor('transparent');
    if (color) this.box(color, 0, 0, this.width, this.height, 16);
  }

  box(color: string, x: number, y: number, width: number, height: number, radius = height / 2): void {
    const { vector, scale } = this.theme;
    const path = vector
      .createPath()
      .rect({ x: x * scale, y: y * scale }, { width: width * scale, height: height * scale }, radius * scale);
    path.fill(this.bitmap, color);
  }

  dot(color: string, x: number, y: number, diameter: number): void {
    this.box(color, x - diameter / 2, y - diameter / 2, diameter, diameter);
  }

  /** Writes on the baseline `y`, and returns the text's width. */
  text(text: string, x: number, y: number, { size, color = COLORS.text, bold, anchor }: TextStyle): number {
    const { scale } = this.theme;
    const mask = this.theme[bold ? 'bold' : 'regular'].render(text, { size: size * scale });
    const left = x * scale - (anchor === 'right' ? mask.width : 0);
    this.bitmap.paintMask(color, mask, { x: left, y: y * scale - mask.baseline + mask.originY });
    return mask.width / scale;
  }
}
