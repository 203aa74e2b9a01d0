/** A port on which a mock device is served. */
export interface Host {
  /** As a site file names it. */
  readonly port: string;
  close(): void;
}
