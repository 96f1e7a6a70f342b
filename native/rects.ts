// The rectangles that the pixel loops work on, in whole pixels.

export interface Area {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

// Beyond this many, the cost of each rectangle outweighs the pixels that it saves.
const MAX_AREAS = 16;

/** The area of something with a size, placed at `x`, `y`. */
export function areaOf({ width, height }: Pick<Area, 'width' | 'height'>, x = 0, y = 0): Area {
  return { x, y, width, height };
}

/** What two areas share, or nothing. */
export function intersect(a: Area, b: Area): Area | undefined {
  const x = Math.max(a.x, b.x);
  const y = Math.max(a.y, b.y);
  const width = Math.min(a.x + a.width, b.x + b.width) - x;
  const height = Math.min(a.y + a.height, b.y + b.height) - y;
  return width > 0 && height > 0 ? { x, y, width, height } : undefined;
}

/** The least area that holds both. */
export function enclose(a: Area, b: Area): Area {
  const x = Math.min(a.x, b.x);
  const y = Math.min(a.y, b.y);
  return {
    x,
    y,
    width: Math.max(a.x + a.width, b.x + b.width) - x,
    height: Math.max(a.y + a.height, b.y + b.height) - y,
  };
}

/** Adds to a short list of areas. It merges two when that costs no pixels, or else when the list is full. */
export function addArea(areas: Area[], area: Area): void {
  let best = -1;
  let leastWaste = areas.length < MAX_AREAS ? 1 : Infinity;
  areas.forEach((other, index) => {
    const both = enclose(area, other);
    const waste = both.width * both.height - area.width * area.height - other.width * other.height;
    if (waste < leastWaste) [best, leastWaste] = [index, waste];
  });
  if (best < 0) areas.push(area);
  else addArea(areas, enclose(area, areas.splice(best, 1)[0] as Area));
}

/** Where an area of a `size` picture lands when the picture is turned clockwise. */
export function turnArea(area: Area, size: Pick<Area, 'width' | 'height'>, quarters: number): Area {
  if (quarters === 0) return area;
  const turned = { x: size.height - area.y - area.height, y: area.x, width: area.height, height: area.width };
  return turnArea(turned, { width: size.height, height: size.width }, quarters - 1);
}
