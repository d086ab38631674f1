// A map whose keys are lists. A look-up compares a few references, where a key of text would be built and hashed.

export class Trie<Value> {
  private value: Value | undefined;
  /** Most nodes have one child, which is kept outside the map. */
  private token: unknown;
  private child: Trie<Value> | undefined;
  private others: Map<unknown, Trie<Value>> | undefined;

  get(key: readonly unknown[]): Value | undefined {
    let node: Trie<Value> | undefined = this;
    for (let at = 0; node !== undefined && at < key.length; at++) node = node.after(key[at]);
    return node?.value;
  }

  set(key: readonly unknown[], value: Value): void {
    let node: Trie<Value> = this;
    for (const token of key) node = node.after(token) ?? node.branch(token);
    node.value = value;
  }

  private after(token: unknown): Trie<Value> | undefined {
    return token === this.token ? this.child : this.others?.get(token);
  }

  private branch(token: unknown): Trie<Value> {
    const child = new Trie<Value>();
    if (this.child) {
      this.others ??= new Map();
      this.others.set(token, child);
    } else {
      [this.token, this.child] = [token, child];
    }
    return child;
  }
}
