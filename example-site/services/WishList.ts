/** Each visitor has their own. Its fields are kept in the session between requests. */
export default class WishList {
  plantIds: string[] = [];

  has(id: string): boolean {
    return this.plantIds.includes(id);
  }

  add(id: string): void {
    if (!this.has(id)) this.plantIds.push(id);
  }

  remove(id: string): void {
    this.plantIds = this.plantIds.filter((wished) => wished !== id);
  }
}
