/** A domain's type and its place in a tuple, as `CREATE` takes them. */
export interface DomainDefinition {
  name: string;
  /** A `DomainType`. */
  type: number;
  /** 0 outside the key, -1 for a sole key domain, else the position from 1. */
  key: number;
  offset: number;
  /** In bytes; 8, the size of the descriptor, for varying text and bytes. */
  length: number;
  /** If so, the byte at `offset + length` is 1 for null and 0 otherwise. */
  nullable?: boolean;
}
