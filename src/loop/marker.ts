import type { Command } from './command.js';
import type { Pairing } from './late.js';

/** What the loop adds to a recording, between the lines. */
export type Marker = { readonly t: number } & (
  | { readonly slot: number; readonly due: number; readonly missed: number }
  | { readonly fuse: number; readonly cut: boolean; readonly behind?: readonly Pairing[] }
  | { readonly blocked: readonly string[] }
  | { readonly command: Command; readonly time_s: number }
);
